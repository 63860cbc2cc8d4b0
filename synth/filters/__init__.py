"""Lattice, ladder and wave digital filters, on the engine's passive integer arithmetic.

The names in ``__all__`` are public. SciPy is imported only when a design needs it.
"""

from synth.errors import FilterError
from synth.filters.arithmetic import Arithmetic
from synth.filters.base import Filter
from synth.filters.complex_wdf import ComplexWDF
from synth.filters.design import design
from synth.filters.files import SavedFilter, load_filter, save_filter
from synth.filters.ladder_wdf import LadderWDF
from synth.filters.lattice import Lattice
from synth.filters.lattice_wdf import LatticeWDF
from synth.filters.measurement import Measurement, measure
from synth.filters.specification import Margins, Specification
from synth.filters.stream import Stream

__all__ = [
    "Arithmetic",
    "ComplexWDF",
    "Filter",
    "FilterError",
    "LadderWDF",
    "Lattice",
    "LatticeWDF",
    "Margins",
    "Measurement",
    "SavedFilter",
    "Specification",
    "Stream",
    "design",
    "load_filter",
    "measure",
    "save_filter",
]
