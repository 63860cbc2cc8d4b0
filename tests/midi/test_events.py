import random

import pytest

from synth.midi import limits
from tests.midi.smf import played, smf, track

ON, OFF = (0, "903c40"), (0.5, "903c00")
CHANNEL_MESSAGES = ["813c10", "923c40", "a33c20", "b44064", "c505", "d630", "e70140"]


@pytest.mark.parametrize(
    ("events", "expected"),
    [
        pytest.param(
            "00" + "00".join(CHANNEL_MESSAGES), [(0, each) for each in CHANNEL_MESSAGES], id="each kind"
        ),
        pytest.param("00 903c40  60 3c00", [ON, OFF], id="running status"),
        pytest.param("00 903c40  30 ff0101 41  30 3c00", [ON, OFF], id="running status after a meta event"),
        pytest.param("00 903c40  00 f002 7df7  60 3c00", [ON, (0, "f07df7"), OFF], id="and after SysEx"),
        pytest.param("00 903c40  60 ff6002 ffff  00 3c00", [ON, OFF], id="unknown meta event"),
        pytest.param("00 ff5902 63ff  00 903c40", [ON], id="odd key signature"),
        pytest.param("00 ff0104 4d54726b  00 903c40", [ON], id="MTrk in a text"),
        pytest.param("00 903c40  80808060 3c00", [ON, OFF], id="padded delta time"),
        pytest.param("00 f002 7e7f  00 f701 09  00 f702 01f7", [(0, "f07e7f0901f7")], id="SysEx in packets"),
        pytest.param("00 f002 7d01  00 903c40", [(0, "f07d01f7"), ON], id="SysEx with no end"),
        pytest.param("00 f004 7d9001f7", [(0, "f07df7")], id="status byte in SysEx"),
        pytest.param("00 f000  00 f700  00 903c40", [ON], id="empty packets"),
        pytest.param("00 f701 fa  00 f702 0102  00 903c40", [ON], id="escaped real-time and stray bytes"),
        pytest.param("00 f703 903c40  00 f703 f07df7", [ON, (0, "f07df7")], id="escaped messages"),
    ],
)
def test_events_decode(read, events, expected):
    score = read(smf(track(events)))
    assert (played(score), score.warnings) == (expected, ())


@pytest.mark.parametrize(
    ("events", "expected", "warning"),
    [
        ("00 b007c8  00 903cff", [(0, "b0077f"), (0, "903c7f")], "above 127"),
        ("00 903c40  20 f27f7f  20 f17f  10 f301  10 fe  00 3c00", [ON, OFF], "system messages"),
        ("00 3c40 00 903c40", [ON], "belongs to no event"),
        ("00 903c40  60 3c00  ffffffff7f 3e40", [ON, OFF], "garbled"),
        ("00 903c40  60 3c00  60 ff01 ff7f 41", [ON, OFF], "garbled"),
    ],
)
def test_bad_events_warn(read, events, expected, warning):
    score = read(smf(track(events)))
    assert played(score) == expected
    assert len(score.warnings) == 1
    assert score.warnings[0].startswith("track 1: ") and warning in score.warnings[0]


def test_a_broken_track_lets_go_of_its_notes_and_pedal(read):
    broken = track("00 b2407f  00 923c40  00 3e40  60 3e00  00 92", end="")
    score = read(smf(broken, track("8300 903c40")))
    assert played(score)[4:] == [(0.5, "b24000"), (0.5, "823c00"), (2.0, "903c40")]


@pytest.mark.parametrize("seed", range(20))
def test_noise_in_a_track_adds_no_hours(read, seed):
    noise = random.Random(seed).randbytes(512).hex()
    score = read(smf(track("00 903c40  60 3c00" + noise), track("8300 913c40"), division=960))
    assert {(0, "903c40"), (0.05, "903c00"), (0.2, "913c40")} <= set(played(score))
    assert score.seconds < 120
    assert score.warnings


def test_a_cut_drops_the_tempo_events_after_it_and_no_others(read):
    slower = track("8300 ff5103 0f4240  60 913c40")
    score = read(smf(slower, track("00 903c40  ffff7f ff5103 000001  00 3c00", end="")))
    assert (played(score), score.seconds) == ([ON, (0, "803c00"), (3.0, "913c40")], 3.0)


def test_a_long_rest_after_one_mistake_is_kept(read):
    assert played(read(smf(track("00 b00780  e000 903c40")))) == [(0, "b0077f"), (64.0, "903c40")]


def test_a_sample_dump_is_cut_short(read):
    score = read(smf(track("00 f0 888000" + "01" * 2**17 + "00 903c40")))
    dump, note = score
    assert (len(dump.data), note.type) == (limits.MAX_SYSEX_BYTES, "note_on")
    assert "SysEx was cut" in score.warnings[0]
