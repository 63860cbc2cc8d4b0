"""The factory vowels."""

from collections.abc import Sequence

import numpy as np

VOWELS: dict[str, tuple[float, ...]] = {v: (0.0,) * 7 for v in "iɪɛæʌɑɔʊuɝ"}


def vowel_areas(shape: Sequence[float]) -> np.ndarray:
    return np.full(70, 3.0)
