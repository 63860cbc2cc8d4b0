"""Designs, checked by playing samples through them."""

import numpy as np
import pytest
from scipy import signal

from synth.filters import Arithmetic, FilterError, Lattice, Specification, design, measure
from synth.filters.design import STRUCTURES
from tests.filters.scarth import margins_from_samples

CAUER = Specification("cauer", 3000, 4500, 0.5, 45, 48000)


@pytest.mark.parametrize("seed", range(12))
def test_random_specifications_are_met_by_every_structure(seed):
    random = np.random.default_rng(seed)
    low = 300 * 30 ** random.random()
    edges = (low, low * random.uniform(1.5, 2.2))[:: 1 if seed % 2 else -1]
    kind = ("butterworth", "chebyshev", "cauer")[seed % 3]
    wanted = Specification(kind, *edges, 10 ** random.uniform(-1, 0.4), random.uniform(30, 80), 48000)
    for structure in STRUCTURES:
        designed = design(wanted, structure)
        assert designed.order <= wanted.least_order() + 1
        assert min(margins_from_samples(designed, wanted)) >= 0
        assert measure(designed, wanted).noise < -90


@pytest.mark.parametrize("structure", STRUCTURES)
def test_the_shortest_word_length_serves(structure):
    short = design(CAUER, structure, shortest=True)
    assert short.arithmetic.coefficient_bits <= 13 and short.order == design(CAUER, structure).order
    assert min(margins_from_samples(short, CAUER)) >= 0


def test_a_measurement_finds_known_margins_and_the_noise_of_short_words():
    edge = Specification("chebyshev", 3000, 6000, 1.0, 30, 48000)
    zpk = signal.cheby1(5, 0.75, 3000, fs=48000, output="zpk")
    beyond = -20 * np.log10(abs(signal.freqz_zpk(*zpk, [6000], fs=48000)[1][0])) - 30
    long, short = (measure(Lattice.from_zpk(*zpk, arithmetic=Arithmetic(bits)), edge) for bits in (30, 19))
    assert (long.margins.passband, long.margins.stopband) == pytest.approx((0.25, beyond), abs=1e-3)
    assert 45 < short.noise - long.noise < 65  # 11 bits, less the two that were headroom


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"structure": "latice"}, "Did you mean 'lattice'"),
        ({"structure": "ladder-wdf", "form": "normalized"}, "choose lattice"),
        ({"form": "square"}, "kelly-lochbaum"),
        ({"order": 2}, "from 5 to 64"),
        ({"structure": "lattice-wdf", "order": 6}, "complex-wdf"),
        ({"arithmetic": Arithmetic(8)}, "8-bit signals. Give longer words"),
        ({"arithmetic": Arithmetic(30, 3)}, "3-bit coefficients"),
    ],
)
def test_what_cannot_be_done_is_refused_with_a_way_out(options, words):
    with pytest.raises(FilterError, match=words):
        design(CAUER, **options)


@pytest.mark.parametrize("edges", [(5e-324, 750), (750, 1e-300)])
def test_an_edge_too_near_zero_is_refused(edges):
    with pytest.raises(FilterError, match="Give at least"):
        Specification("cauer", *edges, 0.5, 50, 96000)
