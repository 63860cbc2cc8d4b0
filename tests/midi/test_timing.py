import random
from fractions import Fraction

import pytest

from synth.errors import MidiFileError
from tests.midi.smf import TWO_NOTES, played, smf, track


def test_times_are_the_floats_nearest_the_exact_ones(read):
    generator = random.Random(4)
    steps = [(generator.randrange(1, 2**24), generator.randrange(128)) for _ in range(500)]
    tempos = "".join(f"00 ff5103 {tempo:06x} {ticks:02x} ff0100" for tempo, ticks in steps)
    notes = "".join(f"{ticks:02x} 903c40" for _, ticks in steps)
    now, expected = Fraction(0), []
    for tempo, ticks in steps:
        now += Fraction(tempo * ticks, 97 * 10**6)
        expected.append(float(now))
    score = read(smf(track(notes), track(tempos), division=97))
    assert [message.time for message in score] == expected
    assert score.seconds == expected[-1]


def test_redundant_tempo_events_move_nothing(read):
    tempo, notes = "ff5103 07a121", track("7d 903c40" * 300)
    plain = read(smf(track("00" + tempo), notes))
    busy = read(smf(track("00" + tempo + ("07" + tempo) * 5000), notes))
    assert (played(busy), busy.seconds) == (played(plain), plain.seconds)


def test_the_last_tempo_on_a_tick_wins(read):
    assert read(smf(track("00 ff5103 03d090"), track("00 ff5103 0f4240" + TWO_NOTES))).seconds == 2


@pytest.mark.parametrize(
    ("division", "seconds"),
    [(0xE804, 2), (0xE728, 0.192), (0xE350, 192 * 1001 / (30_000 * 80)), (0xE240, 0.1)],
)
def test_smpte_time_ignores_tempo(read, division, seconds):
    assert read(smf(track("00 ff5103 0f4240" + TWO_NOTES), division=division)).seconds == seconds


@pytest.mark.parametrize("division", [0, 0xE700])
def test_a_zero_division_is_assumed_with_a_warning(read, division):
    score = read(smf(track(), division=division))
    assert score.seconds == 0.2
    assert "assuming 480" in score.warnings[0]


@pytest.mark.parametrize("tempo", ["03 000000", "02 0f42", "00"])
def test_an_impossible_tempo_is_ignored_with_a_warning(read, tempo):
    score = read(smf(track(f"00 ff51 {tempo}" + TWO_NOTES)))
    assert score.seconds == 1
    assert "ignored a tempo" in score.warnings[0]


def test_the_limit_on_hours(read):
    twelve_hours = "85a300 903c40"  # 86,400 beats at 120 bpm
    assert read(smf(track(twelve_hours), division=1)).seconds == 12 * 3600
    with pytest.raises(MidiFileError, match="the limit is 12"):
        read(smf(track(twelve_hours + "01 3c00"), division=1))


def test_a_length_that_overflows_64_bits_is_refused(read):
    with pytest.raises(MidiFileError, match="hours"):
        read(smf(track("00 ff5103 800000" + "c0808000 903c40" * 2**14)))
