"""The faults found in a file, gathered so that each kind is reported once."""

_NAMED_TRACKS = 4


class Damage:
    def __init__(self) -> None:
        self._tracks: dict[str, set[int]] = {}

    def note(self, fault: str, track: int | None = None) -> None:
        """Record a fault of the whole file, or of one track (counted from 1)."""
        tracks = self._tracks.setdefault(fault, set())
        if track is not None:
            tracks.add(track)

    def warnings(self) -> tuple[str, ...]:
        return tuple(_place(sorted(tracks)) + fault for fault, tracks in self._tracks.items())


def _place(tracks: list[int]) -> str:
    if not tracks:
        return ""
    if len(tracks) > _NAMED_TRACKS:
        return f"{len(tracks)} tracks: "
    return f"track{'s' if len(tracks) > 1 else ''} {', '.join(map(str, tracks))}: "
