import pytest

from synth.errors import WaveloomError
from synth.notes import hz_of, key_of, keys_of, name_of, parse_key


def test_notes_are_names_or_numbers():
    assert keys_of("E2,a2, 50 F#3 Bb3 b3 E♭4 C-1 G9 40") == (40, 45, 50, 54, 58, 59, 63, 0, 127)
    assert keys_of([69, "C4"]) == keys_of(iter(["69", 60])) == (69, 60)


@pytest.mark.parametrize("note", ["H2", "C", "128", "-1", "A9", "Cb-1", 60.5, True, None, "9" * 5000])
def test_what_is_not_a_note_is_refused(note):
    with pytest.raises(WaveloomError, match="is not a note"):
        keys_of([note])


def test_names_and_pitches_lead_back_to_their_keys():
    assert (name_of(69), hz_of(69)) == ("A4", 440)
    for key in range(128):
        assert parse_key(name_of(key)) == key == pytest.approx(key_of(hz_of(key)), abs=1e-12)
