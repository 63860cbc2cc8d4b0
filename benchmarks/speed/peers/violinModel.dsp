// Bowed while the gate is open. Nothing is smoothed, so Faust works out its delays only once a block.
pm = library("physmodels.lib");

length = hslider("hertz", 440, 50, 2000, 0.01) : pm.f2l;
pressure = 0.5;
speed = 0.1 * button("gate");
position = 0.7;

process = pm.violinModel(length, pressure, speed, position);
