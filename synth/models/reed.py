"""The reed instrument's parameters, and the shape of the foot of its bore."""

from collections.abc import Mapping

import numpy as np

from synth.kernel.layout import F64, PROFILE, record
from synth.models.base import BREATH_PARAMETERS, COMMON_PARAMETERS, COMMON_TABLES, TUBE_PARAMETERS, Model
from synth.models.profile import profile
from synth.parameters import Parameter, Rows, Table, grouped

SOUND_SPEED = 343.0  # m/s
# The shaped end of the bore has to fit inside the highest note's quarter wavelength, with room to spare.
FOOT_LENGTH = 0.028  # m

DESIGN = record(bore_radius=F64, foot=PROFILE)


def design(tables: Mapping[str, Rows]) -> np.ndarray:
    radii_cm = np.array(tables["bore_radii"])[:, 0] / 10
    centres = (np.arange(64) + 0.5) / 64
    cones = np.interp(centres, np.linspace(0, 1, len(radii_cm)), radii_cm)
    result = np.zeros((), DESIGN)
    result["bore_radius"] = np.sqrt(np.pi) * radii_cm[0]  # the kernel's radius is the square root of area
    result["foot"] = profile(np.pi * cones**2)
    return result


_PARAMETERS = {
    **COMMON_PARAMETERS,
    "brightness": Parameter(0, 1, 0.5, "", "How much treble leaves the bell. Blowing harder adds to it."),
    "embouchure": Parameter(0, 1, 0.5, "", "From a tight, pure reed to an open, buzzing one."),
    "breath_noise": Parameter(0, 1, 0.2, "", "Turbulence in the stream through the reed."),
    **BREATH_PARAMETERS,
    "flare": Parameter(0, 1, 1, "", "From a plain cylinder to the shape in bore_radii."),
    "bore_loss": Parameter(0, 1, 0.4, "", "Loss at the walls, which rounds the wave."),
    **TUBE_PARAMETERS,
}

REED = Model(
    name="reed",
    parameters=grouped(
        _PARAMETERS,
        Main="brightness embouchure breath_noise attack release body",
        Tube="flare bore_loss " + " ".join(TUBE_PARAMETERS),
    ),
    tables={
        **COMMON_TABLES,
        "bore_radii": Table(
            {"radius": Parameter(3, 30, 7.5, "mm", "Radius of the bore.")},
            min_rows=2,
            max_rows=64,
            default=((7.5,), (7.8,), (8.6,), (10.0,), (12.5,)),
            help="The last 28 mm, at even steps from the cylinder to the rim of the bell.",
        ),
    },
    highest_hz=1600,
    shortest_period=18,
    design=design,
    self_oscillating=True,
)
