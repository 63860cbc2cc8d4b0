"""The piano's scale: how its strings and hammers change along the keyboard, and how a unison behaves.

A register has a value at each C, from key 12 to key 108.
"""

import numpy as np

FIRST_C = 12


def _octaves(*values: float) -> tuple[float, ...]:
    return tuple(np.log2(values).round(6).tolist())


# These registers hold base-2 logarithms, since their values change by ratio.
# B, as measured on the Salamander piano from A0 to C6. The ends carry on its slopes.
INHARMONICITY = _octaves(4.7e-4, 2.1e-4, 9.7e-5, 1.1e-4, 2.9e-4, 8.2e-4, 2.5e-3, 6e-3, 1.2e-2)
# The hammer's mass over twice the impedance of its strings, in seconds.
HAMMER_SECONDS = _octaves(1e-3, 1e-3, 9e-4, 7.5e-4, 6.2e-4, 4.3e-4, 2.6e-4, 1.6e-4, 0.9e-4)
# √(stiffness / mass) of the felt at the height of a hard blow, in radians a second.
FELT = _octaves(3900, 4200, 4600, 5500, 6700, 7200, 7800, 12500, 22000)
# What evens out the loudness of the keys.
GAIN = _octaves(0.75, 0.75, 0.8, 0.85, 1, 1.2, 1.65, 1.9, 2.3)

# The distance from the hammer to the near end, against that at C4.
STRIKE = (1.045, 1.045, 1.045, 1.03, 1.0, 0.92, 0.8, 0.7, 0.6)
# Cents, in the shape of Railsback's curve.
STRETCH = (-32.0, -17.0, -8.0, -3.5, -1.0, 1.0, 6.0, 15.0, 30.0)

FIRST_BICHORD, FIRST_TRICHORD = 29, 46

# A note always has three loops. These say what each is to a note of one, two and three strings.
# A lone string uses a second loop for its sideways motion, which the hammer and the bridge barely touch.
LOOPS = 3
STRUCK = (1.0, 0.2, 0.0, 1.0, 1.0, 0.0, 1.0, 1.0, 1.0)
# The bridge rocks as it yields, so the strings neither load it alike nor are heard alike.
COUPLED = (1.0, 0.05, 0.0, 0.88, 1.12, 0.0, 1.2, 0.98, 0.98)
HEARD = (1.0, 0.7, 0.0, 0.95, 0.45, 0.0, 0.98, 0.37, 0.37)
# What a tuner leaves, in radians for each neper that the bridge takes.
MISTUNED = (0.0, 0.1, 0.0, -0.1, 0.13, 0.0, -0.2, 0.21, 0.08)
# A note's pitch sinks a little as its first decay gives way to its second. This much, in the same units, is
# added to all its strings, so that it starts as sharp as it ends flat.
RAISED = (0.0, 0.11, 0.14)
# What ``detune`` adds. The mean, as it is heard, is zero.
DETUNED = (0.0, 0.0, 0.0, -0.32, 0.68, 0.0, 0.0, -1.0, 1.0)

FALL_STEP, FALL_STEPS = 2.0, 31


def _fall(strings: int) -> np.ndarray:
    """The nepers that a lossless unison's sound has fallen for good, against those that the bridge takes.

    These are Weinreich's coupled strings: the bridge damps one mixture of them, and mistuning feeds the rest.
    """
    rows = slice(LOOPS * (strings - 1), LOOPS * strings)
    struck, coupled, heard, mistuned = (np.array(row[rows]) for row in (STRUCK, COUPLED, HEARD, MISTUNED))
    rates, modes = np.linalg.eig(1j * np.diag(mistuned) - np.outer(coupled, coupled) / (coupled @ coupled))
    amplitudes = (heard @ modes) * np.linalg.solve(modes, struck) / (heard @ struck)
    sound = abs(np.exp(np.outer(FALL_STEP * np.arange(FALL_STEPS), rates)) @ amplitudes)
    return -np.log(np.maximum.accumulate(sound[::-1])[::-1])


FALL = tuple(np.concatenate([_fall(strings) for strings in (1, 2, 3)]).round(3).tolist())
