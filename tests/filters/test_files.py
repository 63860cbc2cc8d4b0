"""The filter file. The samples in format1 are never rewritten: every later release must open them."""

from pathlib import Path

import numpy as np
import pytest
import tomlkit
from scipy import signal

from synth.filters import FilterError, Lattice, SavedFilter, Specification, design, load_filter, save_filter
from synth.filters.design import STRUCTURES
from tests.filters.scarth import margins_from_samples

SAMPLES = Path(__file__).parent / "format1"
WANTED = Specification("cauer", 1000, 1500, 0.5, 50, 48000)
TYPED = 'structure = "lattice"\n[coefficients]\nk = [-0.4, 0.25]\ntaps = [1.75, 2.5, 1]\n'
COMPLEX = 'structure = "complex-wdf"\n[coefficients]\nadaptors = [[0.5, 0.1]]\ntermination = [1, 0]\n'


@pytest.fixture
def path(tmp_path):
    return tmp_path / "filter.toml"


@pytest.mark.parametrize("structure", STRUCTURES)
def test_a_format_1_file_still_meets_its_specification_at_any_rate(structure):
    saved = load_filter(SAMPLES / f"{structure}.toml")
    assert type(saved.filter) is STRUCTURES[structure] and (saved.specification, saved.rate) == (
        WANTED,
        48000,
    )
    assert saved.at_rate(48000) is saved.filter
    for rate in (8000, 48000, 96000):
        assert (
            min(margins_from_samples(saved.at_rate(rate), Specification("cauer", 1000, 1500, 0.5, 50, rate)))
            >= 0
        )
    with pytest.raises(FilterError, match=r"edge at 1500 Hz.*above 3000 Hz"):
        saved.at_rate(3000)


def test_a_converted_filter_has_no_rate():
    saved, samples = load_filter(SAMPLES / "converted.toml"), np.random.default_rng(0).uniform(-0.1, 0.1, 500)
    assert saved.rate is None and saved.at_rate(8000) is saved.filter
    assert np.allclose(
        saved.filter.process(samples), signal.lfilter([1, 2, 1], [1, -0.5, 0.25], samples), atol=1e-6
    )


@pytest.mark.parametrize("structure", STRUCTURES)
def test_saving_loses_nothing(structure, path):
    designed = design(WANTED, structure).with_arithmetic(signal_bits=12, rounding="floor", overflow="wrap")
    save_filter(path, designed, WANTED)
    assert load_filter(path) == SavedFilter(designed, WANTED)
    assert load_filter(path).at_rate(44100).arithmetic == designed.arithmetic


def test_a_specification_alone_is_designed(path):
    path.write_text((SAMPLES / "ladder-wdf.toml").read_text().partition("\n[arithmetic]")[0])
    assert min(margins_from_samples(load_filter(path).filter, WANTED)) >= 0


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_may_be_typed_in_any_editor(encoding, path):
    path.write_bytes(f"# Höhen\n{TYPED.upper()}".replace("\n", "\r\n").encode(encoding))
    assert load_filter(path).filter == Lattice((-0.4, 0.25), (1.75, 2.5, 1))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("format = 2\nnew = 1", "newer.*Upgrade"),
        ("format = 2\n<new syntax>", "newer.*Upgrade"),
        ("format = true", "Write format = 1"),
        ('model = "string"', "is a preset"),
        ("format = 1", "names no structure"),
        ("structure = 3", "structure is 3"),
        (TYPED.replace("0.25", "1.25"), r"k\[1\].*unstable"),
        (TYPED.replace("2.5", "nan"), r"taps\[1\] is nan"),
        (TYPED.replace("2.5", "true"), r"taps\[1\] is True"),
        (TYPED.replace("2.5", "9" * 400), r"taps\[1\]"),
        (TYPED.replace("0.25", ".25"), "line 3.*both sides"),
        (TYPED.replace("taps", "tap"), "Did you mean 'taps'"),
        (TYPED.replace("[coefficients]\n", ""), r"goes under \[coefficients\]"),
        (TYPED + "signal_bits = 12", r"goes under \[arithmetic\]"),
        (TYPED + "K = [0]", "same name"),
        (TYPED + '[arithmetic]\nsignal_bits = "12"', "without quotes"),
        (TYPED + '[specification]\nkind = "cauer"', "has no passband"),
        (TYPED.replace("0.25", "0," * 600), "holds 513"),
        (COMPLEX.replace("[[0.5, 0.1]]", "[0.5, 0.1]"), r"\[real, imaginary\]"),
        (TYPED + f'form = "{"x" * 5000}"', r"form is .{1,40}\. Choose"),
        ("#" * 300_000, "larger than"),
    ],
    ids=lambda text: text[-20:],
)
def test_a_faulty_file_is_refused_with_its_name_and_the_cause(text, words, path):
    path.write_text(text)
    with pytest.raises(FilterError, match=f"filter.toml: .*{words}"):
        load_filter(path)


@pytest.mark.parametrize("sample", sorted(SAMPLES.iterdir()), ids=lambda sample: sample.stem)
def test_no_value_of_the_wrong_type_escapes_as_another_error(sample, path):
    document = tomlkit.parse(sample.read_text()).unwrap()
    for section in (document, *(value for value in document.values() if isinstance(value, dict))):
        for key, right in list(section.items()):
            for wrong in ({"a": [1]}, [[["x"]]], "text"):
                section[key] = wrong
                path.write_text(tomlkit.dumps(document))
                with pytest.raises(FilterError):
                    load_filter(path)
            section[key] = right
