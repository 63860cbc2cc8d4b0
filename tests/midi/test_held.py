from synth.midi.held import Held
from tests.listening import cc, off, on


def holding(*messages):
    held = Held()
    for message in messages:
        held.follow(bytes(message.bytes()))
    return held


def raw(*messages):
    return [bytes(message.bytes()) for message in messages]


def test_only_what_is_still_down_is_lifted_and_only_once():
    held = holding(on(60), on(62, channel=3), on(64), on(64, 0), off(70), cc(64, 127), cc(66, 127), cc(66, 0))
    assert held.lift() == raw(off(60), off(62, channel=3), cc(64, 0))
    assert held.lift() == []


def test_what_another_source_holds_is_left_down():
    other = holding(on(60), cc(64, 127))
    assert holding(on(60), on(61), cc(64, 127)).lift([other]) == raw(off(61))


def test_all_notes_off_lifts_one_channel_and_no_pedal():
    held = holding(on(60), on(60, channel=1), cc(64, 30), cc(123, 0))
    assert held.lift() == raw(off(60, channel=1), cc(64, 0))


def test_a_stray_note_off_does_not_cancel_a_later_note():
    assert holding(off(60), on(60)).lift() == raw(off(60))
