"""The benchmark refuses an unfair figure, and its table tells the truth. Nothing here is timed."""

import mido
import pytest

import synth
from benchmarks.speed import chords, table
from benchmarks.speed.method import RATE, Figure, Unmeasured
from benchmarks.speed.polyphony import FAUST_MODELS, STK_MODELS


@pytest.mark.parametrize("name", {**STK_MODELS, **FAUST_MODELS, "voice": None, "timpani": None})
def test_each_chord_has_64_different_notes_in_range_that_sound_to_the_end(name):
    preset = synth.load_preset(name)
    notes, (low, high) = chords.chord_for(preset), preset.key_range
    assert len({(channel, key) for channel, key in notes if low <= key <= high}) == 64
    assert chords.time_chord(preset, notes).samples


def test_modulation_changes_the_samples_and_a_repeat_does_not():
    preset = synth.load_preset("steel-guitar")
    hashes = [chords.time_chord(preset, [(0, 60)], moving).samples for moving in (False, False, True)]
    assert hashes[0] == hashes[1] != hashes[2]


def test_one_silent_voice_is_noticed():
    preset, notes = synth.load_preset("clarinet"), [(0, 60), (0, 64), (0, 67)]
    engine = chords.hold(preset, notes)
    engine.send(mido.Message("note_off", note=64))
    engine.render(RATE)
    with pytest.raises(Unmeasured, match="2 of our 3"):
        chords.check_sounding(engine, preset, len(notes))


@pytest.mark.parametrize(
    ("met", "samples", "ending", "is_well"),
    [
        (True, "a", "| met | same |", True),
        (False, "a", "| **missed** | same |", False),
        (True, "b", "| met | **differ** |", False),
        (None, "", "|  |  |", True),
    ],
)
def test_the_table_shows_a_miss_or_a_difference_in_either_build(met, samples, ending, is_well):
    results = {
        "native": {"row": [Figure("Work", "1 ns", "3 ns", 3, "Ahead", True, "a")]},
        "AVX2": {"row": [Figure("Work", "2 ns", "3 ns", 1.5, "Ahead", met, samples)]},
    }
    lines = table.markdown(results).splitlines()
    assert lines[2].startswith("| Work | Ahead | 1 ns | 3 ns | 3.00 | met | 2 ns | 3 ns | 1.50 ")
    assert lines[2].endswith(ending)
    assert {line.count("|") for line in lines} == {12}
    assert table.all_is_well(results) == is_well
