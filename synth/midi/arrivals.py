"""When messages arrived, from the intervals between them and the times of the polls that found them."""

import math
from collections.abc import Sequence
from itertools import accumulate


class Arrivals:
    """Maps one port's running time onto our clock.

    RtMidi stamps a message only with the time since the one before. What a poll finds arrived after the last
    poll and before this one, which bounds the offset between the two clocks from both sides. The offset moves
    only as far as those bounds force it. So it closes in on the truth and follows drift, and a late poll,
    whose bounds are wide, moves nothing.
    """

    def __init__(self) -> None:
        self._latest = math.inf  # our time of the port's latest message

    def times(self, intervals: Sequence[float], after: float, before: float) -> list[float]:
        elapsed = list(accumulate(intervals))
        origin = min(max(self._latest, after - elapsed[0]), before - elapsed[-1])
        self._latest = origin + elapsed[-1]
        return [origin + seconds for seconds in elapsed]
