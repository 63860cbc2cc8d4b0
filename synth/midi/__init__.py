"""MIDI files, tunings and ports."""

from synth.midi.reader import read_midi
from synth.midi.score import Score
from synth.midi.tuning import Tuning, read_tuning

__all__ = ["Score", "Tuning", "read_midi", "read_tuning"]
