"""Lattice, ladder and wave digital filters, on the engine's passive integer arithmetic.

The names in ``__all__`` are public. SciPy is imported only when a design needs it.
"""

from synth.errors import FilterError
from synth.filters import circuits
from synth.filters.arithmetic import Arithmetic
from synth.filters.base import Filter
from synth.filters.bireciprocal import Downsampler, HalfBand, HilbertPair, Upsampler
from synth.filters.comparison import EXPERIMENTS, PLAIN_FORMS, Comparison, Run, compare
from synth.filters.complex_wdf import ComplexWDF
from synth.filters.cycle_search import LimitCycle, limit_cycles
from synth.filters.design import design
from synth.filters.direct import DirectForm
from synth.filters.files import SavedFilter, load_filter, save_filter
from synth.filters.junctions import FORMS
from synth.filters.ladder_wdf import LadderWDF
from synth.filters.lattice import Lattice
from synth.filters.lattice_wdf import LatticeWDF
from synth.filters.measurement import Measurement, measure
from synth.filters.reflection import is_stable
from synth.filters.specification import Margins, Specification
from synth.filters.stream import Stream
from synth.filters.waveguide import Junction, Trace, Waveguide

__all__ = [
    "EXPERIMENTS",
    "FORMS",
    "PLAIN_FORMS",
    "Arithmetic",
    "Comparison",
    "ComplexWDF",
    "DirectForm",
    "Downsampler",
    "Filter",
    "FilterError",
    "HalfBand",
    "HilbertPair",
    "Junction",
    "LadderWDF",
    "Lattice",
    "LatticeWDF",
    "LimitCycle",
    "Margins",
    "Measurement",
    "Run",
    "SavedFilter",
    "Specification",
    "Stream",
    "Trace",
    "Upsampler",
    "Waveguide",
    "circuits",
    "compare",
    "design",
    "is_stable",
    "limit_cycles",
    "load_filter",
    "measure",
    "save_filter",
]
