"""Calling C without declaring it. A plain integer is passed in the width of an address."""

import ctypes
import struct
from ctypes import CFUNCTYPE, c_double, c_void_p


def call(address, result, *arguments):
    kinds = [c_double if isinstance(each, c_double) else c_void_p for each in arguments]
    return CFUNCTYPE(result, *kinds)(address)(*arguments)


def call_at(table, index, result, *arguments):
    """The function at a place in a table of pointers."""
    return call(c_void_p.from_address(table + 8 * index).value, result, *arguments)


def pack(layout, *values):
    """A structure. Buffers and functions go in as their addresses, and the caller keeps them alive."""

    def plain(value):
        return value if isinstance(value, int | float) else ctypes.cast(value, c_void_p).value

    return ctypes.create_string_buffer(struct.pack(layout, *map(plain, values)))
