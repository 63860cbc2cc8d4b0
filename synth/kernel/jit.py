"""How kernel functions are compiled: no allocation, no exceptions, no way in from Python."""

from collections.abc import Callable
from typing import TypeVar

from numba import njit

Function = TypeVar("Function", bound=Callable)

# No fastmath: fused or reordered floats would give other samples on other processors.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def inline(function: Function) -> Function:
    """A part of a block diagram, which dissolves into its caller."""
    return njit(forceinline=True, **_OPTIONS)(function)


def routine(function: Function) -> Function:
    """A function that is large or seldom called, and may stay a call."""
    return njit(**_OPTIONS)(function)
