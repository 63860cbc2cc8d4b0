"""Feeding a MIDI file to a running engine."""

from array import array
from collections.abc import Callable
from dataclasses import dataclass

from synth.midi import Score
from synth.midi.held import Held
from synth.overlaps import early_note_offs
from synth.performance import end_frame

LEAD_SECONDS = 0.1  # before the first frame, so that it is not late
AHEAD_SECONDS = 0.75
_MOST_AT_ONCE = 4096


@dataclass(frozen=True)
class Piece:
    """The messages that `render` would play, packed so that another process takes them in without work."""

    frames: array
    #: Message ``n`` is ``data[bounds[n]:bounds[n + 1]]``.
    bounds: array
    data: bytes
    length: int

    @classmethod
    def of_score(cls, score: Score, rate: int) -> "Piece":
        early = early_note_offs(score)
        frames, bounds, data = array("q"), array("q", [0]), bytearray()
        for place, message in enumerate(score):
            if place not in early:
                frames.append(round(message.time * rate))
                data.extend(message.bytes())
                bounds.append(len(data))
        return cls(frames, bounds, bytes(data), end_frame(score.seconds, rate))


class Playback:
    """One pass through a piece. At its end it lifts its own keys and pedals, and not a performer's."""

    def __init__(self, piece: Piece, start: int, schedule: Callable[[bytes, int], None]) -> None:
        self._piece, self._schedule = piece, schedule
        self._held = Held()
        self._next = 0
        self._is_fed = False
        self._latest = self.start = start
        self.end = start + piece.length

    def feed(self, until: int) -> None:
        if self._is_fed:
            return
        piece = self._piece
        for place in range(self._next, min(self._next + _MOST_AT_ONCE, len(piece.frames))):
            if self.start + piece.frames[place] > until:
                break
            data = piece.data[piece.bounds[place] : piece.bounds[place + 1]]
            self._next, self._latest = place + 1, self.start + piece.frames[place]
            self._held.follow(data)
            self._schedule(data, self._latest)
        if self._next == len(piece.frames) and self.end <= until:
            self.stop(self.end)

    def stop(self, frame: int) -> None:
        """Ends at ``frame``, or else after the last message that has been handed over."""
        if not self._is_fed:
            self._is_fed = True
            # A frame later, since the engine ignores a note-off on the frame of a restrike.
            self.end = max(frame, self._latest + 1)
            for data in self._held.lift():
                self._schedule(data, self.end)

    def is_over(self, frame: int) -> bool:
        return self._is_fed and frame > self.end
