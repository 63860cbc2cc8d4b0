import pytest

from synth.midi.jack_input import JackInput
from tests.jack_rig import wait_for


def test_messages_keep_their_places_in_the_period_and_long_ones_come_whole(server):
    sent = [(0, b"\x90\x3c\x40"), (100, b"\xf0" + bytes(range(100)) + b"\xf7"), (1000, b"\xc0\x05")]
    client, waiting, heard = server.client("sequencer"), [], []
    port = client.midi_outports.register("out")

    @client.set_process_callback
    def process(frames):
        port.clear_buffer()
        for offset, data in waiting.pop() if waiting else ():
            port.write_midi_event(offset, data)

    client.activate()
    listener = JackInput("listener")
    try:
        assert listener.sources() == ["sequencer:out"]
        assert listener.connect("sequencer:out")
        wait_for(lambda: port.number_of_connections)
        waiting.extend([sent, [], [], []])  # JACK makes a new connection only at the start of a period
        wait_for(lambda: heard.extend(listener.take()[0]) or len(heard) == len(sent))
    finally:
        listener.close()
    assert [data for _, data in heard] == [data for _, data in sent]
    assert [(at - heard[0][0]) * server.rate for at, _ in heard] == pytest.approx([0, 100, 1000], abs=0.01)
