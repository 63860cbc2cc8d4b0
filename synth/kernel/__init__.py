"""Everything that runs on the audio thread. Private.

``layout``, ``cache`` and ``instance`` are plain Python and import no Numba; the rest is compiled.
"""
