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
    """Displacements from the bridge to the nut, and the reflection coefficient of each junction."""

    vertical: np.ndarray
    horizontal: np.ndarray
    coefficients: dict[str, float]
