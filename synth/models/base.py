"""What every model has: its declaration, and the parameters and tables common to all."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from synth.parameters import Parameter, Rows, Table

BODY_MODES = 23

COMMON_PARAMETERS = {
    "level": Parameter(-40, 12, 0, "dB", "Output level."),
    "vibrato": Parameter(0, 100, 0, "cents", "Depth of the preset's own vibrato; off when dry."),
    "vibrato_rate": Parameter(0.5, 12, 5.5, "Hz", "Rate of all vibrato, the mod wheel's too.", "log"),
    "vibrato_delay": Parameter(0.01, 3, 0.5, "s", "Time for the preset's own vibrato to grow.", "log"),
    "drift": Parameter(0, 30, 0, "cents", "Slow random wander of each note's pitch; off when dry."),
    "body": Parameter(0, 1, 0, "", "How much of the body's resonances is heard."),
}

COMMON_TABLES = {
    "body_modes": Table(
        {
            "frequency": Parameter(30, 12000, 200, "Hz", "Centre of the resonance."),
            "q": Parameter(0.5, 60, 20, "", "Sharpness."),
            "gain": Parameter(-8, 8, 1, "", "Peak, as a multiple of the direct sound; the sign is its phase."),
        },
        min_rows=0,
        max_rows=BODY_MODES,
        default=(),
        help="Resonances of the body, which all the notes on a channel share.",
        enables="body",
    ),
}


@dataclass(frozen=True)
class Model:
    """One kind of instrument.

    ``design`` turns a preset's tables into the record that the model's kernel reads, for one sample rate.
    ``self_oscillating`` models find their own pitch, so they are tuned by playing them when they load.
    """

    name: str
    parameters: dict[str, Parameter]
    tables: dict[str, Table]
    design: Callable[[Mapping[str, Rows], float], np.ndarray]
    pitched: bool = True
    self_oscillating: bool = False
