"""The editor. It uses only the public API of ``synth``."""
