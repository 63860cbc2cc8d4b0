"""Exports the engine as a native plugin: the kernel's object files, linked to the C++ in ``shim/``."""
