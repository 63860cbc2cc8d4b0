"""The string against the physics of strings."""

import numpy as np
import pytest

import synth
from tests.listening import (
    RATES,
    db,
    decay_time,
    detuning,
    engine_for,
    envelope,
    hz,
    level,
    note,
    off,
    on,
    partial,
    play,
)

STRINGS = [name for name in synth.list_presets() if synth.load_preset(name).model == "string"]
BARE = {"body": 0, "knock": 0, "low_cut": 10, "pluck_slope": 0}


@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize("name", STRINGS)
def test_middle_c_and_the_top_key_ring_as_long_as_the_preset_says(name, rate):
    preset = synth.load_preset(name)
    for key in (60, preset.key_range[1]):
        seconds = preset.values["decay"] * 2 ** (-preset.values["decay_slope"] * (key - 60) / 12)
        assert decay_time(note(preset, key, 64, seconds, rate), hz(key), rate) == pytest.approx(
            seconds, rel=0.1
        )


@pytest.mark.parametrize("brightness", [0, 1])
@pytest.mark.parametrize("decay", [0.4, 2, 30])
@pytest.mark.parametrize("name", ["nylon-guitar", "steel-guitar", "harp"])
def test_decay_holds_over_its_range_at_any_brightness(name, decay, brightness):
    samples = note(name, 60, 100, decay, decay=decay, brightness=brightness)
    for span in ((5, 25), (5, 35), (10, 50)):
        assert decay_time(samples, hz(60), span=span) == pytest.approx(decay, rel=0.1)


@pytest.mark.parametrize("key", [40, 64, 88])
@pytest.mark.parametrize(
    "name", ["brightness", "decay", "stiffness", "bridge", "bridge_frequency", "beating"]
)
def test_no_control_at_either_end_moves_the_pitch(name, key):
    parameter = synth.load_preset("steel-guitar").parameters[name]
    for value in (parameter.minimum, parameter.maximum):
        seconds = 0.1 if (name, value, key) == ("decay", parameter.minimum, 88) else 0.5
        assert abs(detuning(note("steel-guitar", key, 100, seconds, **BARE, **{name: value}), key)) < 2
    engine = engine_for("steel-guitar")
    play(engine, 0.1, on(key))
    engine.set(name, parameter.maximum)
    assert abs(detuning(play(engine, 0.6)[4800:], key)) < 2


@pytest.mark.parametrize("rate", RATES)
def test_stiffness_stretches_the_partials_as_in_a_stiff_string(rate):
    stiffness = 3e-4
    samples = note(
        "steel-guitar", 60, 127, 1, rate, stiffness=stiffness, pluck_position=0.09, bridge=0, **BARE
    )
    for n in (3, 5):
        ratio = partial(samples, n * hz(60), rate)[0] / (n * partial(samples, hz(60), rate)[0])
        assert (ratio**2 - 1) / (n * n - 1) == pytest.approx(stiffness, rel=0.25)


def test_the_partials_follow_an_ideal_pluck():
    """The force on the bridge has partials in proportion to sin(nπp) / n."""
    samples = note(
        "harpsichord", 40, 127, 0.2, pluck_position=0.2, decay=30, brightness=1, stiffness=0, **BARE
    )
    orders = np.arange(1, 10)
    measured = np.array([db(partial(samples, n * hz(40), within=0.01)[1]) for n in orders])
    ideal = db(abs(np.sin(orders * np.pi * 0.2)) / orders)
    np.testing.assert_allclose(np.delete(measured - measured[0], 4), np.delete(ideal - ideal[0], 4), atol=1)
    assert measured[4] < measured[3] - 30


def test_higher_partials_die_sooner_and_brightness_lets_them_last():
    def times(brightness):
        samples = note("steel-guitar", 57, 100, 5, brightness=brightness, stiffness=0, beating=0)
        return [decay_time(samples, n * hz(57)) for n in (1, 9, 18)]

    dull, bright = times(0.4), times(0.8)
    assert dull[0] > 2 * dull[1] > 4 * dull[2]
    assert bright[2] > 3 * dull[2]


def test_the_polarisations_make_upper_partials_beat():
    def ripple(beating):
        samples = note("hammered-strings", 48, 100, 5, beating=beating, stiffness=0, brightness=0.9, bridge=0)
        times, levels = envelope(samples[9600:], 5 * hz(48))
        return np.ptp(levels - np.polyval(np.polyfit(times, levels, 1), times))

    assert ripple(0) < 0.2
    assert ripple(1) > 3


def test_a_yielding_bridge_gives_two_stages_of_decay_to_the_partial_on_its_resonance():
    values = {
        "beating": 0,
        "stiffness": 0,
        "pluck_angle": 60,
        "bridge_frequency": 4 * hz(48),
        "brightness": 1,
    }
    coupled, rigid = (note("harp", 48, 100, 8, pluck_position=0.1, bridge=b, **values) for b in (1, 0))
    assert decay_time(coupled, 4 * hz(48), span=(1, 10)) < 0.7 * decay_time(
        coupled, 4 * hz(48), span=(45, 65)
    )
    assert decay_time(rigid, 4 * hz(48), span=(1, 10)) == pytest.approx(
        decay_time(rigid, 4 * hz(48), span=(45, 65)), rel=0.05
    )


def test_the_damper_takes_off_60_db_in_its_time():
    engine = engine_for("harp", decay=30, release=0.5, body=0)
    play(engine, 0.2, on(60))
    assert decay_time(play(engine, 0.6, off(60)), hz(60)) == pytest.approx(0.5, rel=0.1)


def test_the_body_rings_at_the_guitars_air_resonance_and_is_wider_than_one_point():
    engine = engine_for("nylon-guitar")
    engine.send(on(84))
    stereo = engine.render(14400)
    assert 96 <= partial(stereo.mean(axis=1), 100, within=0.25)[0] <= 101
    assert level(stereo[:, 0] - stereo[:, 1]) > level(stereo) - 30
