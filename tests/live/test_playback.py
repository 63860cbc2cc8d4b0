import pytest

import synth
from synth.live.playback import Piece, Playback
from tests.listening import cc, off, on
from tests.live.songs import save_messages


@pytest.fixture
def piece(tmp_path):
    timed = [(0, on(60)), (1, cc(64, 127)), (2, on(60)), (3, off(60)), (4, off(60)), (5, on(62))]
    return Piece.of_score(synth.read_midi(save_messages(tmp_path / "song.mid", timed, 6)), 1000)


def start(piece):
    sent = []
    return Playback(piece, 50, lambda data, frame: sent.append((frame, data.hex()))), sent


def test_a_piece_is_fed_as_render_plays_it_and_ends_with_nothing_held(piece):
    playback, sent = start(piece)
    playback.feed(1049)
    assert sent == [(50, "903c64")]
    playback.feed(9000)
    assert [frame for frame, _ in sent[1:5]] == [1050, 2050, 4050, 5050]
    assert {(6050, "803e40"), (6050, "b04000")} <= set(sent[5:])
    assert not playback.is_over(6000)
    assert playback.is_over(6100)


def test_stopping_releases_after_what_is_already_queued(piece):
    playback, sent = start(piece)
    playback.feed(1100)
    playback.stop(500)
    playback.feed(9000)
    assert sent[2:] == [(1051, "803c40"), (1051, "b04000")]
