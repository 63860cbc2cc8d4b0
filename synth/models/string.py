"""The plucked string's parameters. Its coefficients all follow from them in ``synth.kernel.string``."""

from synth.models.base import COMMON_PARAMETERS, COMMON_TABLES, Model
from synth.parameters import Parameter, grouped

C4_HZ = 261.6256  # the key at which the parameters that follow pitch have their stated values

_PARAMETERS = {
    **COMMON_PARAMETERS,
    "decay": Parameter(0.1, 30, 4, "s", "Time for the fundamental at C4 to fall 60 dB.", "log"),
    "brightness": Parameter(0, 1, 0.5, "", "How much treble the string starts with, and how long it lasts."),
    "hardness": Parameter(0, 1, 0.5, "", "From the flesh of a thumb to a pick. Velocity adds to it."),
    "pluck_position": Parameter(
        0.03, 0.5, 0.17, "", "Distance from the bridge, as a share of the string at C4."
    ),
    "knock": Parameter(0, 1, 0.3, "", "The thump that the pluck gives the body."),
    "release": Parameter(0.02, 4, 0.15, "s", "Time for the damper to take off 60 dB.", "log"),
    "decay_slope": Parameter(0, 1.5, 0.5, "", "At 1, each octave up rings half as long; at 0, as long."),
    "pluck_slope": Parameter(0, 1, 0, "", "At 1, the hand stays put while the string gets shorter."),
    "stiffness": Parameter(0, 0.002, 3e-5, "", "Inharmonicity B at C4. It doubles with each octave."),
    "bridge": Parameter(0, 1, 0.5, "", "How far the bridge yields, and so couples the polarisations."),
    "bridge_frequency": Parameter(60, 2000, 250, "Hz", "Where the bridge yields most.", "log"),
    "beating": Parameter(0, 1, 0.5, "", "How far apart the two polarisations are tuned."),
    "pluck_angle": Parameter(0, 70, 35, "degrees", "From straight into the soundboard towards sideways."),
}

STRING = Model(
    name="string",
    parameters=grouped(_PARAMETERS, Main="decay brightness hardness pluck_position release body"),
    tables=COMMON_TABLES,
    highest_hz=4800,
    shortest_period=9,
)
