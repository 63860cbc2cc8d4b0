import subprocess
import sys

import numpy as np
import pytest

import synth
from synth.live.audition_worker import made_safe
from tests.cli.command import ROOT
from tests.jack_rig import wait_for
from tests.listening import detuning
from tests.live.loudspeaker import Loudspeaker

CEILING = np.float32(10 ** (-20 / 20))


def a440(seconds, rate=48000):
    return np.sin(2 * np.pi * 440 * np.arange(round(seconds * rate)) / rate)


def test_a_clip_is_heard_whole_at_minus_20_db_on_the_chosen_device_beside_a_player(server):
    speaker = Loudspeaker(server)
    with synth.Player("harp", midi=False, device="system"):
        synth.Audition(a440(0.5), 48000, device=speaker.name).wait()
    heard = speaker.sound()
    assert len(heard) == pytest.approx(24000, abs=3)
    assert heard[300:21000] == pytest.approx(0.1 * a440(0.5)[301:21001], abs=1e-6)
    assert abs(heard[:10]).max() < 1e-3 and abs(heard[-100:]).max() < 1e-3


def test_it_keeps_its_pitch_on_a_device_with_another_rate(start_server):
    speaker = Loudspeaker(start_server(rate=44100))
    synth.Audition(a440(0.6), 48000, device=speaker.name).wait()
    assert abs(detuning(speaker.sound(), 69, 44100)) < 2


def test_a_huge_clip_is_limited_and_stopping_fades_it_out(server):
    speaker = Loudspeaker(server)
    with synth.Audition(np.full(48000 * 60, 1e30), 48000, device=speaker.name) as audition:
        wait_for(lambda: len(speaker.sound()) > 4800)
    heard = speaker.sound()
    assert not audition.is_playing and audition.problem is None
    assert heard.max() == CEILING and len(heard) < 9 * 48000
    assert abs(np.diff(heard, prepend=0, append=0)).max() < 1e-3


def test_it_fades_out_when_its_program_is_killed(server):
    speaker = Loudspeaker(server)
    program = f"import synth; synth.Audition([1] * 480000, 48000, device={speaker.name!r}).wait()"
    with subprocess.Popen([sys.executable, "-c", program], cwd=ROOT) as owner:
        wait_for(lambda: len(speaker.sound()))
        owner.kill()
    wait_for(lambda: not speaker.is_connected)
    assert len(speaker.sound()) < 9 * 48000 and speaker.sound()[-1] < 1e-4


def test_it_lasts_ten_seconds_at_most(monkeypatch):
    requests = []
    monkeypatch.setattr(synth.Audition, "_run", lambda self, request: requests.append(request))
    synth.Audition(np.ones(8000 * 60), 8000).wait()
    assert len(requests[0].samples) == 8000 * 10


@pytest.mark.parametrize("seed", range(6))
def test_no_clip_passes_the_ceiling_or_ends_abruptly(seed):
    random = np.random.default_rng(seed)
    clip = made_safe(random.choice([-1.0, 1.0], 7**seed), 48000, random.choice([44100, 48000, 96000]))
    assert abs(clip).max() <= 0.1 and clip[0] == clip[-1] == 0


def test_with_no_output_it_says_so(no_server):
    with pytest.raises(synth.WaveloomError, match="there is no audio output"):
        synth.Audition(a440(0.1), 48000).wait()


@pytest.mark.parametrize(
    ("samples", "rate"),
    [([], 8000), ([np.nan], 8000), ([[0, 1]], 8000), ("loud", 8000), ([0], 0), ([0], 8e3)],
)
def test_a_bad_clip_is_refused(samples, rate):
    with pytest.raises(synth.WaveloomError, match="Give"):
        synth.Audition(samples, rate)
