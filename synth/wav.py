"""The header of a stereo WAV file, which becomes RF64 (EBU Tech 3306) when 32-bit sizes run out."""

import struct

CHANNELS = 2
LARGEST_RIFF_SIZE = 0xFFFF_FFFE
_SEE_DS64 = 0xFFFF_FFFF
_PCM, _IEEE_FLOAT = 1, 3
_DS64 = struct.Struct("<QQQI")


def wav_header(frames: int, sample_rate: int, sample_bytes: int, is_float: bool) -> bytes:
    """All that comes before the samples. Its length does not depend on ``frames``, so it can be rewritten."""
    frame_bytes = CHANNELS * sample_bytes
    tag = _IEEE_FLOAT if is_float else _PCM
    layout = struct.pack(
        "<HHIIHH", tag, CHANNELS, sample_rate, sample_rate * frame_bytes, frame_bytes, 8 * sample_bytes
    )
    if is_float:
        description = _chunk(b"fmt ", layout + bytes(2)) + _chunk(b"fact", _size(min(frames, _SEE_DS64)))
    else:
        description = _chunk(b"fmt ", layout)

    room_for_sizes = _chunk(b"JUNK", bytes(_DS64.size))
    data_size = frames * frame_bytes
    riff_size = len(b"WAVE" + room_for_sizes + description + b"data" + _size(0)) + data_size
    if riff_size <= LARGEST_RIFF_SIZE:
        start = b"RIFF" + _size(riff_size) + b"WAVE" + room_for_sizes
        return start + description + b"data" + _size(data_size)
    sizes = _chunk(b"ds64", _DS64.pack(riff_size, data_size, frames, 0))
    return b"RF64" + _size(_SEE_DS64) + b"WAVE" + sizes + description + b"data" + _size(_SEE_DS64)


def _chunk(name: bytes, body: bytes) -> bytes:
    return name + _size(len(body)) + body


def _size(size: int) -> bytes:
    return size.to_bytes(4, "little")
