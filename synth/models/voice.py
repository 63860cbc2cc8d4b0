"""The singing voice's parameters, and the shapes of its tract."""

from collections.abc import Mapping

import numpy as np

from synth.kernel.layout import PROFILE, record
from synth.models.base import BREATH_PARAMETERS, COMMON_PARAMETERS, COMMON_TABLES, TUBE_PARAMETERS, Model
from synth.models.profile import profile
from synth.models.vowels import VOWELS, vowel_areas
from synth.parameters import Parameter, Rows, Table, grouped

SOUND_SPEED = 350.0  # m/s, in warm, moist air
MOUTH_LENGTH = 0.08  # m, from the velum to the lips
NOSE_LENGTH = 0.11  # m
NOSE_AREAS = (1.5, 2.2, 3.2, 4.2, 4.6, 4.2, 3.2, 2.2, 1.4, 0.9, 0.8)  # cm², from the velum to the nostrils

DESIGN = record(vowels=(PROFILE, len(VOWELS)), free_form=PROFILE, nose=PROFILE)


def design(tables: Mapping[str, Rows]) -> np.ndarray:
    result = np.zeros((), DESIGN)
    for index, shape in enumerate(VOWELS.values()):
        result["vowels"][index] = profile(vowel_areas(shape))
    result["free_form"] = profile([area for (area,) in tables["areas"]])
    result["nose"] = profile(NOSE_AREAS)
    return result


_VOWEL_ORDER = ", ".join(f"{index} {vowel}" for index, vowel in enumerate(VOWELS))

_PARAMETERS = {
    **COMMON_PARAMETERS,
    "vowel": Parameter(0, len(VOWELS) - 1, 5, "", f"Morphs through {_VOWEL_ORDER}."),
    "brightness": Parameter(0, 1, 0.5, "", "How sharply the folds close. Singing louder adds to it."),
    "breath_noise": Parameter(0, 1, 0.2, "", "Turbulence at the glottis."),
    "tract_length": Parameter(10, 22, 17.5, "cm", "From the glottis to the lips."),
    "nasality": Parameter(0, 1, 0, "", "How far the velum opens the nose."),
    **BREATH_PARAMETERS,
    "voicing": Parameter(0, 1, 1, "", "From a whisper to full voice."),
    "open_quotient": Parameter(0.3, 0.9, 0.6, "", "Share of each cycle for which the folds are open."),
    "free_form": Parameter(0, 1, 0, "", "From the vowel's shape to the one in areas."),
    "wall_loss": Parameter(0, 300, 50, "Hz", "Bandwidth that the walls give every resonance."),
    "glottal_loss": Parameter(0, 1, 0.4, "", "How much sound the glottis lets back into the lungs."),
    "lip_radiation": Parameter(0, 1, 1, "", "From an ideal open end to the load of the air outside."),
    **TUBE_PARAMETERS,
}

VOICE = Model(
    name="voice",
    parameters=grouped(
        _PARAMETERS,
        Main="vowel brightness breath_noise tract_length nasality attack release",
        Tube="free_form wall_loss glottal_loss lip_radiation " + " ".join(TUBE_PARAMETERS),
    ),
    tables={
        **COMMON_TABLES,
        "areas": Table(
            {"area": Parameter(0.01, 20, 3, "cm²", "Cross-section.")},
            min_rows=1,
            max_rows=256,
            default=((3.0,),),
            help="A free-form tract: cylinders of equal length, from the glottis to the lips.",
            enables="free_form",
        ),
    },
    highest_hz=2100,
    shortest_period=12,
    design=design,
)
