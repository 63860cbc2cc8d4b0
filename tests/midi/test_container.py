import gzip
import io
import random
import zipfile

import pytest

from synth.errors import MidiFileError
from synth.midi import limits
from tests.midi.smf import TWO_NOTES, played, riff, smf, track

SONG = smf(track("00 b00a0d  00 b00d0a" + TWO_NOTES))
MACBINARY = b"\0\x09MThd song".ljust(65, b"\0") + b"Midi".ljust(63, b"\0")


def zipped(data):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(zipfile.ZipInfo("song.mid"), data)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("data", "warning"),
    [
        pytest.param(riff(SONG), None, id="RIFF"),
        pytest.param(riff(SONG, after=b"LIST\4\0\0\0INFO"), None, id="RIFF with credits"),
        pytest.param(riff(SONG, length=30), None, id="RIFF with a wrong length"),
        pytest.param(gzip.compress(SONG), None, id="gzip"),
        pytest.param(gzip.compress(gzip.compress(riff(SONG))), None, id="gzip twice"),
        pytest.param(gzip.compress(SONG)[:-6], "gzip data is damaged", id="gzip cut off"),
        pytest.param(MACBINARY + SONG + b"\0" * 70, "skipped 128 bytes", id="MacBinary"),
        pytest.param(b"HTTP/1.0 200 OK\r\n\r\n" + SONG, "skipped 19 bytes", id="HTTP headers"),
        pytest.param(b"\xef\xbb\xbf" + SONG, "skipped 3 bytes", id="byte-order mark"),
        pytest.param(SONG.replace(b"\n", b"\r\n"), "copied as text", id="text transfer"),
    ],
)
def test_a_wrapped_file_plays_the_same(read, data, warning):
    score = read(data)
    assert played(score) == played(read(SONG))
    assert [warning in each for each in score.warnings] == ([True] if warning else [])


def test_cr_lf_in_a_sound_file_is_data(read):
    assert played(read(smf(track("00 b00d0a")))) == [(0, "b00d0a")]


def test_tracks_without_a_header_play(read):
    score = read(track())
    assert score.note_count == 2
    assert "the header is missing" in score.warnings


def test_half_a_gzip_file_plays_about_half(read):
    generator = random.Random(3)
    packed = gzip.compress(
        smf(track("".join(f"01 90 {generator.randrange(128):02x} 40" for _ in range(9000))))
    )
    assert 4000 < read(packed[: len(packed) // 2]).note_count < 5000


def test_a_compressed_bomb_is_refused(read):
    with pytest.raises(MidiFileError, match="unpacks to more than 32 MB"):
        read(gzip.compress(SONG + bytes(limits.MAX_BYTES), compresslevel=1))


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "is empty"),
        (bytes(500), "is empty"),
        (b"\n<!DOCTYPE html><title>404</title>MThd and MTrk", "web page"),
        (b'{"error": "not found"}', "server's reply"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:00\n", "git lfs pull"),
        (b'<?xml version="1.0"?>\n<score-partwise>', "MusicXML"),
        (zipped(SONG), "Unpack it"),
        (b"RIFF\0\0\0\0WAVEfmt ", "is audio"),
        (b"ID3\4\0", "is audio"),
        (bytes.fromhex("f07e7f0601f7"), "SysEx dump"),
        (b"MUS\x1a\0\0", "game music"),
        (b"SMF2CLIP", "MIDI 2.0"),
        (SONG.replace(b"\0", b" "), "text editor"),
        (b"\x1f\x8b\x08" + b"\xff" * 20, "damaged gzip"),
        (b"Dear diary", "not a MIDI file"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_another_kind_of_file_is_named_for_what_it_is(read, data, cause):
    with pytest.raises(MidiFileError, match=rf"song\.mid: .*{cause}"):
        read(data)
