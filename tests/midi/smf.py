"""Small Standard MIDI Files, written byte by byte."""

import struct

END = "00 ff2f00"
#: Two notes of half a second each, at the default tempo and division.
TWO_NOTES = "00 903c40  60 803c00  00 903e40  60 803e00"


def chunk(name: bytes, body: bytes, length: int | None = None) -> bytes:
    return name + struct.pack(">I", len(body) if length is None else length) + body


def track(events: str = TWO_NOTES, end: str = END, length: int | None = None) -> bytes:
    return chunk(b"MTrk", bytes.fromhex(events + end), length)


def smf(*tracks: bytes, file_type: int = 1, count: int | None = None, division: int = 96) -> bytes:
    header = struct.pack(">HHH", file_type, len(tracks) if count is None else count, division)
    return chunk(b"MThd", header) + b"".join(tracks)


def riff(body: bytes, after: bytes = b"", length: int | None = None) -> bytes:
    stated = struct.pack("<I", len(body) if length is None else length)
    form = b"RMIDdata" + stated + body + b"\0" * (len(body) % 2) + after
    return b"RIFF" + struct.pack("<I", len(form)) + form


def played(score) -> list[tuple[float, str]]:
    return [(message.time, bytes(message.bytes()).hex()) for message in score]
