from collections import Counter

from synth.bank import load_factory_preset
from synth.demo import compose
from synth.general_midi import PROGRAMS


def test_four_players_keep_to_their_ranges_and_let_go_of_everything():
    presets, held, pedals = {}, Counter(), {}
    for message in compose():
        if message.type == "program_change":
            presets[message.channel] = load_factory_preset(PROGRAMS[message.program])
        elif message.type == "note_on":
            lowest, highest = presets[message.channel].key_range
            assert lowest <= message.note <= highest, message
            held[message.channel, message.note] += 1
        elif message.type == "note_off":
            held[message.channel, message.note] -= 1
        elif message.is_cc(64):
            pedals[message.channel] = message.value
    assert {preset.name for preset in presets.values()} == {"nylon-guitar", "harp", "clarinet", "voice"}
    assert {channel for channel, _ in held} == set(presets)
    assert set(held.values()) == set(pedals.values()) == {0}
