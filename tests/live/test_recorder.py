import random
import resource

import mido
import numpy as np
import pytest
import soundfile

import synth
from synth.live.player import Player
from synth.live.recorder import Recorder
from synth.live.takes import name_take
from tests.jack_rig import Keyboard, Microphone
from tests.listening import bend, cc, detuning, off, on
from tests.live.watching import wait_for_notice, wait_for_voices, wait_while_playing


def rendered(take, preset, frames):
    settings = synth.RenderSettings(preset=preset, polyphony=64, sample_format="float", tail=0.1)
    path = synth.render_file(take.midi, take.wav.with_name("again.wav"), settings).path
    return soundfile.read(path, dtype="float32")[0][:frames]


@pytest.mark.parametrize("seed", range(4))
def test_overlapping_strikes_of_one_key_render_as_they_were_played(tmp_path, seed):
    dice, preset = random.Random(seed), synth.load_preset("harpsichord")
    engine, frame, events = synth.Engine(preset), 0, []
    for _ in range(80):
        frame += dice.choice([0, 0, 3, 700])
        message = dice.choice([on, off])(dice.choice([60, 64]))
        engine.send(message, frame)
        events.append((frame, bytes(message.bytes())))
    samples = engine.render(frame + 1000)
    recorder = Recorder(name_take(tmp_path / "take"), 48000, pytest.fail)
    recorder.add(samples, events)
    recorder.close()
    assert np.array_equal(rendered(recorder.take, preset, len(samples)), samples)
    kinds = [message.type for message in mido.MidiFile(recorder.take.midi)]
    assert kinds.count("note_off") >= kinds.count("note_on")


@pytest.mark.parametrize("preset", [None, "clarinet"])
def test_a_performance_rendered_from_its_midi_file_is_the_recorded_audio(start_server, tmp_path, preset):
    keys, take = Keyboard(start_server(period=4096)), name_take(tmp_path / "take")
    sharp = mido.Message("sysex", data=[0x7F, 0x7F, 4, 3, 0, 0x50])
    with Player(preset, record=take.wav) as player:
        keys.wait_until_heard().send(mido.Message("program_change", program=46), on(60), cc(64, 127))
        keys.send(on(60, 70), sharp, bend(2000))
        keys.send(off(60), cc(64, 0))
        player.send(on(67, channel=2))
        keys.send(off(60), on(72))
        wait_while_playing(player, 0.3)
        status = player.status()
    if status.shed:
        pytest.skip("this machine was too busy to play every voice")
    recorded = soundfile.read(take.wav, dtype="float32")[0]
    before_fade = round(status.seconds * 48000)
    assert abs(recorded).max() > 0.01
    assert not recorded[-1].any()
    again = rendered(take, preset and synth.load_preset(preset), before_fade)
    assert np.array_equal(again, recorded[:before_fade])


def test_a_full_disk_stops_the_wav_and_not_the_playing(server, tmp_path):
    with Player("reed-organ", dry=True) as player:
        microphone = Microphone(server)
        resource.prlimit(player.pid, resource.RLIMIT_FSIZE, (200_001, 200_001))
        take = player.record(tmp_path / "take.wav")
        assert "take.wav" in wait_for_notice(player, "recording stopped")
        player.send(on(69))
        wait_for_voices(player, 1)
        assert abs(detuning(microphone.listen(), 69)) < 10
    assert 0 < len(soundfile.read(take.wav)[0]) <= 25_000
    assert synth.read_midi(take.midi).note_count == 1


def test_each_take_holds_its_own_notes_and_an_older_one_is_kept(server, tmp_path):
    with Player("harp") as player:
        for note in (60, 72):
            take = player.record(tmp_path / "take")
            player.send(on(note))
            wait_while_playing(player, 0.2)
            assert player.status().recording == take
            player.stop_recording()
            player.send(on(50))
            wait_while_playing(player, 0.2)
        assert player.status().recording is None
        wait_for_notice(player, "take.1.wav")
        with pytest.raises(synth.RenderError, match="Create its folder"):
            player.record(tmp_path / "absent" / "take")
    for name, note in (("take.1.mid", 60), ("take.mid", 72)):
        score = synth.read_midi(tmp_path / name)
        assert [(m.type, m.note) for m in score] == [("note_on", note), ("note_off", note)]
        assert score.seconds == pytest.approx(
            soundfile.info(tmp_path / name.replace("mid", "wav")).duration, abs=0.05
        )
