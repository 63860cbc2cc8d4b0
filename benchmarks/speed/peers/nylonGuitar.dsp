// Plucked once as the gate opens. Nothing is smoothed, so Faust works out its delays only once a block.
pm = library("physmodels.lib");

length = hslider("hertz", 440, 50, 2000, 0.01) : pm.f2l;
position = 0.8;
strength = 0.8;

process = pm.nylonGuitar(length, position, strength, button("gate"));
