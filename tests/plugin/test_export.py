"""The command: where it puts things, and what it says when it cannot."""

import shutil
from dataclasses import replace

import pytest

import synth
from synth.plugin import export, toolchain
from synth.plugin.identity import FORMATS
from synth.plugin.numbering import number_presets, stamp, stamped_numbers
from tests.cli.command import waveloom
from tests.plugin.exports import export_small

HARP = synth.load_preset("harp")


def files_in(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.fixture
def quick(exported, monkeypatch):
    """Exports take the shared one's binaries, and do not build their own."""
    binaries = {kind: (exported / each.binary).read_bytes() + b"again" for kind, each in FORMATS.items()}
    monkeypatch.setattr(export, "_build", lambda *_: binaries)


def test_exporting_again_replaces_our_files_and_no_others(exported, exported_again):
    before, after = files_in(exported), files_in(exported_again)
    assert after.pop("Waveloom.lv2/notes.txt") == b"not ours"
    assert [name for name in before if before[name] == after[name]] == ["Waveloom.lv2/manifest.ttl"]
    assert before.keys() == after.keys()


def test_install_uses_the_users_folders(quick, tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    done = export_small(None, formats=["VST3", "lv2"], install=True)
    assert done == synth.ExportedPlugin(
        (tmp_path / ".vst3/Waveloom.vst3", tmp_path / ".lv2/Waveloom.lv2"), ()
    )
    assert len(files_in(tmp_path)) == 4


def test_a_host_that_has_the_old_file_open_keeps_it(quick, exported, tmp_path):
    shutil.copy(exported / "Waveloom.clap", tmp_path)
    with open(tmp_path / "Waveloom.clap", "rb") as old:
        export_small(tmp_path, formats=["clap"])
        assert old.read() + b"again" == (tmp_path / "Waveloom.clap").read_bytes()


@pytest.mark.parametrize(
    "name",
    [
        "Waveloom.clap",
        "Waveloom.clap/song",
        "Waveloom.vst3",
        "Waveloom.lv2/manifest.ttl",
        FORMATS["vst3"].binary,
    ],
)
def test_what_is_not_ours_is_left_alone(quick, tmp_path, name):
    (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / name).write_bytes(b"precious")
    with pytest.raises(synth.PluginError, match="is in the way"):
        export_small(tmp_path)
    assert files_in(tmp_path) == {name: b"precious"}


def test_a_full_disk_leaves_the_earlier_export_whole(quick, exported, tmp_path, monkeypatch):
    def fill_up(_, room=[None, None]):  # noqa: B006
        if not room:
            raise OSError(28, "No space left on device")
        room.pop()

    shutil.copy(exported / "Waveloom.clap", tmp_path)
    before = files_in(tmp_path)
    monkeypatch.setattr("os.fsync", fill_up)
    with pytest.raises(synth.WaveloomError, match="Free some space"):
        export_small(tmp_path)
    assert files_in(tmp_path) == before
    assert len(list(tmp_path.iterdir())) == 1


def test_cancelling_writes_nothing(exported, tmp_path):
    def cancel(share):
        if share:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        export_small(tmp_path / "new", formats=["lv2"], progress=cancel)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "variables", "code", "words"),
    [
        ([], {}, 2, "-o FOLDER"),
        (["-o", "out", "--format", "au"], {}, 2, "vst3"),
        (["-o", "out", "--preset", "hrap"], {}, 1, "Did you mean 'harp'"),
        (["-o", "out"], {"PATH": "", "CXX": ""}, 1, "sudo apt-get install g++"),
        (["-o", "out"], {"CXX": "absent++"}, 1, "sudo apt-get install g++"),
        (["-o", "out", "--dpf", "."], {}, 1, "sudo apt-get install dpf-source"),
        (["-o", __file__], {}, 1, "is not a folder"),
    ],
)
def test_the_command_names_the_fix(once, tmp_path, arguments, variables, code, words):
    assert words in waveloom("plugin", "export", *arguments, env=variables, cwd=tmp_path, expect=code).stderr
    assert not list(tmp_path.iterdir())


def test_without_dpf_it_gives_the_command_that_installs_it(tmp_path, monkeypatch):
    monkeypatch.setattr(toolchain, "_DPF_HOMES", ())
    with pytest.raises(synth.PluginError, match=r"sudo apt-get install .*dpf-source"):
        synth.export_plugin(tmp_path)


def test_another_dpf_gets_a_warning_and_one_that_fails_shows_why(once, tmp_path):
    shutil.copytree(toolchain.Toolchain(None).dpf / "distrho", tmp_path / "my dpf/distrho")
    header = tmp_path / "my dpf/distrho/src/DistrhoPluginInternal.hpp"
    header.write_text("#include <absent.h>\n" + header.read_text().replace("Events = 512", "Events = 600"))
    assert ["512" in fault for fault in toolchain.Toolchain(header.parents[2]).prepare(tmp_path)] == [True]
    with pytest.raises(synth.PluginError, match=r"(?s)could not build.*absent\.h"):
        export_small(tmp_path / "out", formats=["lv2"], dpf=header.parents[2])
    assert not (tmp_path / "out").exists()


def test_a_users_presets_keep_their_numbers_from_export_to_export():
    def export_over(earlier, names):
        bank = number_presets([HARP], [replace(HARP, name=name) for name in names], earlier)
        return stamped_numbers(b"\0" + stamp(bank) + b"\0}")

    first = export_over({}, ["b", '"}\n'])
    assert first == {"b": 160, '"}': 161}
    assert export_over(first, ["a", '"}\n']) == {'"}': 161, "a": 162}


def test_too_many_presets_and_two_of_one_name_are_refused():
    with pytest.raises(synth.PluginError, match="holds 95 presets"):
        number_presets([], [replace(HARP, name=str(number)) for number in range(96)], {})
    with pytest.raises(synth.PluginError, match="Two different presets are named"):
        number_presets([], [HARP, replace(HARP.with_values({"level": -9}), name="Harp")], {})
