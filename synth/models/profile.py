"""A tube's shape in a form that the kernel can cut into sections of any length."""

from collections.abc import Sequence

import numpy as np

from synth.kernel.layout import PROFILE, PROFILE_STEPS


def profile(areas_cm2: Sequence[float] | np.ndarray) -> np.ndarray:
    """Running integrals of area and of 1/area, from the open end, for equal cylinders listed towards it.

    A stretch of tube stores potential energy by the first and kinetic energy by the second, so the two
    differences across a section say what uniform section stands in for it.
    """
    areas = np.asarray(areas_cm2, dtype=float)[::-1]
    edges = np.arange(len(areas) + 1) / len(areas)
    steps = np.arange(PROFILE_STEPS + 1) / PROFILE_STEPS
    record = np.zeros((), PROFILE)
    for field, density in (("compliance", areas), ("mass", 1 / areas)):
        record[field] = np.interp(steps, edges, np.append(0, np.cumsum(density)) / len(areas))
    return record
