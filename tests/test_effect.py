import pytest

import synth
from synth.effect import keys_of, usual_keys
from synth.errors import WaveloomError


def test_notes_are_names_or_numbers():
    assert keys_of("E2,a2, 50 F#3 Bb3 b3 E♭4 C-1 G9 40") == (40, 45, 50, 54, 58, 59, 63, 0, 127)
    assert keys_of([69, "C4"]) == keys_of(iter(["69", 60])) == (69, 60)


@pytest.mark.parametrize("note", ["H2", "C", "128", "-1", "A9", "Cb-1", 60.5, True, None, "9" * 5000])
def test_what_is_not_a_note_is_refused(note):
    with pytest.raises(WaveloomError, match="is not a note"):
        keys_of([note])


@pytest.mark.parametrize("name", synth.list_presets())
def test_the_usual_keys_are_in_range_and_strings_have_every_pitch_class(name):
    preset = synth.load_preset(name)
    keys = usual_keys(preset, 64)
    assert preset.key_range[0] <= min(keys) <= max(keys) <= preset.key_range[1]
    assert len({key % 12 for key in keys}) == (12 if preset.model == "string" else 1)
    assert len(usual_keys(preset, 5)) <= 5
