"""In a host, the plugin gives the very samples of the engine."""

from concurrent.futures import ThreadPoolExecutor

import mido
import numpy as np
import pytest
from numpy.testing import assert_array_equal

from synth.plugin.export import factory_presets
from synth.plugin.sounds import RATES
from tests.listening import bend, cc, detuning, level, off, on, rpn, sysex
from tests.plugin.clap_host import NOTE_CHOKE, NOTE_OFF, NOTE_ON, Clap, note_event
from tests.plugin.exports import own_presets
from tests.plugin.hosts import Vst3, engine_plays
from tests.plugin.lv2_host import Lv2

NOTES = [(5, on(36, 90)), (301, on(60, 33)), (302, on(67, 127)), (999, on(125, 70)), (2500, off(60))]


def assert_as_engine(host, preset, messages, frames=4000, block=256, rate=48000):
    wanted = engine_plays(preset, rate, messages, frames)
    assert wanted.any()
    assert_array_equal(host.play(messages, frames, block), wanted)


@pytest.mark.parametrize(("rate", "block"), [(44100, 37), (48000, 1), (48000, 100_003), (96000, 1021)])
def test_it_opens_on_the_piano_and_takes_any_block(exported, host, rate, block):
    with host(exported, rate) as plugin:
        assert_as_engine(plugin, "piano", NOTES, max(3000, block + 7), block, rate)
        assert plugin.latency == 0


def test_pedalboard_as_its_own_manual_uses_it(exported):
    with Vst3(exported) as host:
        plugin, messages = host.plugin, [on(60), off(60).copy(time=0.125)]
        assert plugin.is_instrument
        assert (plugin.name, plugin.preset, plugin.level_db) == ("Waveloom", "piano", 0)
        for name in ("piano", "piano", "clarinet"):
            plugin.preset = name
            wanted = engine_plays(name, 48000, [(0, on(60)), (6000, off(60))], 12000)
            assert_array_equal(plugin(messages, duration=0.25, sample_rate=48000).T, wanted)


def test_every_preset(exported):
    with Clap(exported) as plugin:
        numbers = {label: number for number, label in plugin.labels.items()}
        for preset in (*factory_presets(), *own_presets()):
            plugin.set("preset", numbers[preset.name])
            plugin.restart(48000)
            assert_array_equal(
                plugin.play(NOTES, 3000, 999), engine_plays(preset, 48000, NOTES, 3000), preset.name
            )


@pytest.mark.parametrize("rate", [rate for rate in RATES if rate >= 32000])
def test_every_model_at_each_standard_rate(exported, rate):
    with Clap(exported) as plugin:
        for preset in {preset.model: preset for preset in factory_presets()}.values():
            plugin.choose(preset.name).restart(rate)
            assert_as_engine(plugin, preset, NOTES, block=999, rate=rate)


@pytest.mark.parametrize("rate", [8000, 22050, 24000, 37800.5, 50000, 64000, 352800, 384000, 768000])
def test_it_is_in_tune_at_any_other_rate(exported, rate):
    with Clap(exported, rate) as plugin:
        for name in ("nylon-guitar", "clarinet", "voice", "trumpet"):
            plugin.choose(name).restart(rate)
            plugin.set("vibrato", -100)
            samples = plugin.play([(0, on(57))], int(0.6 * rate), 4001)[int(0.3 * rate) :, 0]
            reference = engine_plays(name, 48000, [(0, on(57))], 28800, values={"vibrato": 0})[14400:, 0]
            assert detuning(samples, 57, rate) == pytest.approx(detuning(reference, 57), abs=3), name
            assert level(samples) == pytest.approx(level(reference), abs=6 if rate < 16000 else 3), name
            assert abs(plugin.play([(0, on(127, 127)), (0, on(0, 127))], 2000)).max() < 1


def test_above_the_kernels_rates_it_interpolates_and_reports_the_delay(exported, host):
    with host(exported, 384000) as plugin:
        samples = plugin.play([(2 * frame, message) for frame, message in NOTES], 16000, 333)
        delay = int(plugin.latency)
    assert delay > 0
    assert_array_equal(samples[delay::2], engine_plays("piano", 192000, NOTES, 8000 - delay // 2))
    power = abs(np.fft.rfft(samples[:, 0] * np.hanning(len(samples)))) ** 2
    assert power[len(power) // 2 :].sum() < 1e-8 * power.sum()


def test_below_them_it_still_plays(exported):
    with Clap(exported, 1234.5678) as plugin:
        samples = plugin.choose("harp").play([(0, on(45))], 1000, 77)[200:, 0]
    assert abs(detuning(samples, 45, 1234.5678)) < 3


def performance(step):
    """Pedals, bend and MPE, a message every ``step`` frames."""
    pedals = [cc(64, 127), on(48), off(48), on(50), cc(66, 127), off(50), cc(64, 0), cc(67, 90), on(52)]
    bends = [bend(8191), bend(-8192), bend(1), bend(-1), bend(4097), bend(0), cc(1, 99)]
    pressed = mido.Message("aftertouch", channel=2, value=83), mido.Message("polytouch", note=52, value=9)
    mpe = [*rpn(6, 15), bend(700, 1), on(64, 80, 1), cc(74, 111, 2), on(71, 80, 2), bend(-900, 2), *pressed]
    ignored = mido.Message("program_change", program=40)
    messages = [*pedals, *bends, *mpe, sysex("7f 7f 04 01 00 50"), ignored, on(55), sysex("7e 7f 09 01")]
    return [(step * index, message) for index, message in enumerate(messages)]


@pytest.mark.parametrize("preset", ["piano", "cello"])
def test_pedals_bend_mpe_and_system_exclusive(exported, host, preset):
    # Pedalboard itself moves a controller to the start of its block.
    step = 2 * 97 if host is Vst3 else 211
    with host(exported) as plugin:
        assert_as_engine(plugin.choose(preset), preset, performance(step), 8000, 97)


def test_vst3_keeps_every_velocity_and_controller_value(exported):
    messages = [
        (64 * v, each) for v in range(1, 128) for each in (cc(11, v), bend(61 * v), on(40 + v % 40, v))
    ]
    with Vst3(exported) as plugin:
        assert_as_engine(plugin.choose("harp"), "harp", messages, 8400, 64)


def test_thousands_of_messages_in_a_block(exported, host):
    count = 2048 if host is Vst3 else 3000  # pedalboard itself passes on no more
    messages = [(frame, (off if frame % 2 else on)(40 + frame // 2 % 7)) for frame in range(count)]
    with host(exported) as plugin:
        assert_as_engine(plugin.choose("harp"), "harp", messages, 4096, 4096)


def test_broken_messages_are_passed_over(exported):
    junk = [b"", b"\x90", b"\x90\x3c", b"\x3c\x40", b"\xf8", b"\xf0\x7f", b"\xf0" + bytes(3000) + b"\xf7"]
    with Lv2(exported) as plugin:
        samples = plugin.play([*((1, each) for each in junk), *NOTES], 3000)
    assert_array_equal(samples, engine_plays("piano", 48000, NOTES, 3000))


@pytest.mark.parametrize(
    "ending", [(NOTE_OFF, 3, 60), (NOTE_CHOKE, 3, 60), (NOTE_OFF, -1, 60), (NOTE_OFF, -1, -1)]
)
def test_claps_own_note_events_leave_no_note_stuck(exported, ending):
    with Clap(exported) as plugin:
        plugin.choose("flute").events = [note_event(NOTE_ON, 3, 60, 100 / 127)]
        started = plugin.play([], 2048)
        plugin.events = [note_event(*ending)]
        samples = np.concatenate([started, plugin.play([], 8000)])
    assert_array_equal(
        samples, engine_plays("flute", 48000, [(0, on(60, 100, 3)), (2048, off(60, 3))], 10048)
    )


def test_a_clap_reset_ends_held_and_pedalled_notes(exported):
    with Clap(exported) as plugin:
        plugin.choose("flute").set("room", -100)
        assert plugin.play([(0, cc(64, 127)), (0, on(60))], 4800).any()
        plugin.call("reset")
        assert abs(plugin.play([], 9600)[-100:]).max() < 1e-5


def test_restarting_leaves_nothing_behind(exported, host):
    with host(exported) as plugin:
        plugin.play([(0, cc(64, 127)), (0, bend(4000)), *NOTES], 3000)
        for rate in (48000, 44100):
            plugin.restart(rate)
            assert_as_engine(plugin, "piano", NOTES, rate=rate)


def test_eight_instances_on_eight_threads_do_not_disturb_each_other(exported, host):
    names = ("piano", "piano", "harp", "violin", "oboe", "choir", "timpani", "drum-kit")
    plugins = [host(exported, (44100, 48000)[n % 2]).choose(name) for n, name in enumerate(names)]
    for plugin in plugins:
        plugin.play([], 32)  # pedalboard sets an instance up only on the main thread
    with ThreadPoolExecutor(len(plugins)) as threads:
        played = list(threads.map(lambda plugin: plugin.play(NOTES, 12000, 251), plugins))
    later = [(frame + 32, message) for frame, message in NOTES]
    for number, (plugin, name) in enumerate(zip(plugins, names, strict=True)):
        plugin.close()
        assert_array_equal(played[number], engine_plays(name, (44100, 48000)[number % 2], later, 12032)[32:])
