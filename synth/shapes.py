"""What an instrument looks like at one moment. Waves are on a scale where 1 is a loud note."""

from dataclasses import dataclass, field

import numpy as np


@dataclass(frozen=True, kw_only=True, eq=False)
class Tube:
    """Sections from the closed end to the open one. ``reflections[i]`` is at ``edges_mm[i + 1]``.

    ``lead_mm`` is a plain cylinder before the first section, whose length follows the note. ``vowels`` gives
    F1 and F2 in hertz for each whole value of the ``vowel`` parameter, if there is one.
    """

    ends: tuple[str, str]
    edges_mm: np.ndarray
    radii_mm: np.ndarray
    radius_range_mm: tuple[float, float]
    reflections: np.ndarray
    outgoing: np.ndarray
    returning: np.ndarray
    lead_mm: float = 0.0
    lead_outgoing: np.ndarray = field(default_factory=lambda: np.zeros(0))
    lead_returning: np.ndarray = field(default_factory=lambda: np.zeros(0))
    vowels: dict[str, tuple[float, float]] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True, eq=False)
class String:
    """Displacements from the bridge to the nut, and the reflection coefficient of each junction.

    A bar is drawn as one too. ``labels`` names the two curves, and ``marks`` says where, from 0 at the first
    end to 1 at the other, something such as a "bow" or a "hammer" touches it.
    """

    vertical: np.ndarray
    horizontal: np.ndarray
    coefficients: dict[str, float]
    ends: tuple[str, str] = ("bridge", "nut")
    labels: tuple[str, str] = ("vertical", "horizontal")
    marks: dict[str, float] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True, eq=False)
class Surface:
    """A membrane or a plate, as a mesh. Its longer side runs from 0 to 1.

    ``points`` has the x and y of each node, the still ones on the edge too, and ``displacement`` its height.
    Each row of ``faces`` has the indices of three or four nodes. ``marks`` says where it is struck or heard.
    """

    points: np.ndarray
    faces: np.ndarray
    displacement: np.ndarray
    coefficients: dict[str, float]
    marks: dict[str, tuple[float, float]] = field(default_factory=dict)


Shape = Tube | String | Surface
