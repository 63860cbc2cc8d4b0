"""The registry of instrument models. Each has a kernel in the module of the same name in ``synth.kernel``."""

from synth.models.bar import BAR
from synth.models.base import Model
from synth.models.bowed import BOWED
from synth.models.brass import BRASS
from synth.models.cone import CONE
from synth.models.flute import FLUTE
from synth.models.kit import KIT
from synth.models.mesh import MESH
from synth.models.piano import PIANO
from synth.models.reed import REED
from synth.models.string import STRING
from synth.models.voice import VOICE

_IN_ORDER = (
    STRING,
    VOICE,
    REED,
    PIANO,
    BRASS,
    BOWED,
    CONE,
    FLUTE,
    BAR,
    MESH,
    KIT,
)
MODELS: dict[str, Model] = {model.name: model for model in _IN_ORDER}
