"""Lattice, ladder and wave digital filters, on the engine's passive integer arithmetic.

The names in ``__all__`` are public. SciPy is imported only when a design needs it.
"""

from synth.errors import FilterError
from synth.filters.arithmetic import Arithmetic
from synth.filters.base import Filter
from synth.filters.specification import Margins, Specification
from synth.filters.stream import Stream

__all__ = [
    "Arithmetic",
    "Filter",
    "FilterError",
    "Margins",
    "Specification",
    "Stream",
]
