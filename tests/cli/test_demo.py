import soundfile

from tests.cli.command import waveloom
from tests.songs import MINUS_60_DB, names_in, peak


def test_the_demo_sounds_throughout_and_ends():
    result = waveloom("demo")
    audio, rate = soundfile.read("demo.wav")
    assert (result.stderr, names_in(".")) == ("", ["demo.wav"])
    assert 60 <= len(audio) / rate <= 80
    assert all(0.01 < peak(audio, rate, second, second + 1) <= 0.9 for second in range(67))
    assert peak(audio, rate, -0.05) < MINUS_60_DB


def test_a_bad_output_is_refused():
    assert "demo.mp3" in waveloom("demo", "-o", "demo.mp3", expect=1).stderr
