"""Finding presets by name: the factory bank, and the user's own folder."""

import os
from pathlib import Path

import platformdirs

from synth.errors import PresetError
from synth.input_file import PathName
from synth.names import closest, fold, suggest
from synth.preset import Preset
from synth.preset_file import read_preset

_SUFFIX = ".toml"
_PACKAGE = Path(__file__).resolve().parent


def user_folder() -> Path:
    """Where the user's own presets are kept. It need not exist."""
    if chosen := os.environ.get("WAVELOOM_PRESETS"):
        return Path(os.path.expanduser(chosen))
    return platformdirs.user_data_path("waveloom", appauthor=False) / "presets"


def factory_folder() -> Path:
    """Where the factory presets are: inside an installed package, or beside the package in a checkout."""
    installed = _PACKAGE / "factory"
    return installed if installed.is_dir() else _PACKAGE.parent / "presets"


def list_presets() -> list[str]:
    """The names of the factory presets and the user's, in alphabetical order. No file is opened."""
    names = {fold(path.stem): path.stem for path in _files(factory_folder()) + _files(user_folder())}
    return [names[key] for key in sorted(names)]


def load_preset(name_or_path: PathName) -> Preset:
    """A preset by its name, in any letter case, or by the path of its file.

    A user's preset hides a factory preset of the same name.

    >>> load_preset("nylon-guitar").model
    'string'
    """
    if not isinstance(name_or_path, str):
        return read_preset(name_or_path)
    name = name_or_path
    if os.path.dirname(name):
        return read_preset(os.path.expanduser(name))
    if path := _find(name, user_folder()) or _find(name, factory_folder()):
        return read_preset(path)
    if os.path.lexists(name):
        return read_preset(name)
    if fold(name).endswith(_SUFFIX):
        match = closest(Path(name).stem, list_presets())
        fix = f"Did you mean the preset {match!r}?" if match else "Check the name and the folder."
        raise PresetError(f"{name}: no such file. {fix}")
    raise PresetError(f"unknown preset {name!r}. {suggest(name, list_presets())}")


def load_factory_preset(name: str) -> Preset:
    """A factory preset, whatever the user's folder holds."""
    if path := _find(name, factory_folder()):
        return read_preset(path)
    names = [path.stem for path in _files(factory_folder())]
    raise PresetError(f"unknown factory preset {name!r}. {suggest(name, names)}")


def _files(folder: Path) -> list[Path]:
    try:
        # Names that begin with a dot are editors' locks and the companions that macOS copies along.
        return sorted(
            path
            for path in folder.iterdir()
            if path.suffix.lower() == _SUFFIX and not path.name.startswith(".") and path.is_file()
        )
    except (FileNotFoundError, NotADirectoryError, PermissionError):
        # A home folder that is absent or closed, as for a service account, must not stop factory presets.
        return []


def _find(name: str, folder: Path) -> Path | None:
    matches = [path for path in _files(folder) if fold(path.stem) == fold(name)]
    if len(matches) > 1:
        files = " and ".join(path.name for path in matches)
        raise PresetError(f"{folder}: {files} differ only in letter case. Rename one of them.")
    return matches[0] if matches else None
