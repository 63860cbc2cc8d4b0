"""A short, seeded run of what scripts/fuzz does at length."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest

import synth
from tests.fuzzing.run import NAMES
from tests.fuzzing.targets import TARGETS


@pytest.mark.parametrize("name", NAMES)
def test_every_input_gives_sound_or_a_clear_error(name, tmp_path):
    target, chance = TARGETS[name], Random(1)
    seeds = target.seeds()
    results = [target.attempt(target.random_input(seeds, chance), tmp_path) for _ in range(100)]
    assert any(samples is None for samples in results)
    assert sum(samples is not None and samples.any() for samples in results) >= 5


def not_finite(path, chance):
    return np.array([np.nan])


def warning(path, chance):
    return np.log(np.zeros(1)).clip(0)


def vague(path, chance):
    raise synth.PresetError("Something is wrong.")


@pytest.mark.parametrize("play", [not_finite, warning, vague])
def test_a_fault_is_noticed(play, tmp_path):
    with pytest.raises((AssertionError, RuntimeWarning)):
        replace(TARGETS["preset"], play=play).attempt(b"", tmp_path)


def test_the_command_offers_every_target():
    assert tuple(TARGETS) == NAMES
