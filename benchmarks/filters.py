"""Scarth's five examples at the shortest word lengths found: ``.venv/bin/python -m benchmarks.filters``."""

import numpy as np

from synth.filters import design
from tests.filters.scarth import EXAMPLES, margins_from_samples


def main() -> None:
    print(
        "| Example | Kind | Order: his, ours | Bits: his, ours | Norm | Passband margin | Stopband margin |"
    )
    print("|---|---|---|---|---|---|---|")
    for number, example in EXAMPLES.items():
        wanted = example.specification
        ours = design(wanted, "complex-wdf", shortest=True)
        passband, stopband = margins_from_samples(ours, wanted, 2**16)
        print(
            f"| {number} | {wanted.kind.capitalize()} | {example.order}, {ours.order} "
            f"| {example.denominator.bit_length()}, {ours.arithmetic.coefficient_bits} "
            f"| {np.linalg.norm(ours.numerators, 2) / ours.denominator:.7f} "
            f"| {passband:.2g} dB | {stopband:.2g} dB |",
            flush=True,
        )


if __name__ == "__main__":
    main()
