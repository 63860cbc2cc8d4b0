"""Everything that runs on the audio thread. Private.

``layout``, ``live_layout``, ``midi_numbers``, ``cache``, ``instance``, ``queue`` and ``clock`` are Python's
side, and import no Numba. The rest is compiled.
"""
