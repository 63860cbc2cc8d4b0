"""Waveloom: a physical-modelling synthesizer on passive fixed-point waveguides.

The names in ``__all__`` are the public API. Each is imported when first used, so that the command starts
quickly and works without the native libraries that it does not need.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from synth.audit import Audit, audit_preset
    from synth.bank import (
        find_preset,
        is_factory_preset,
        list_preset_files,
        list_presets,
        load_preset,
        rename_preset,
        save_preset,
        user_preset_path,
    )
    from synth.batch import RenderFailure, render_files
    from synth.bindings import Binding
    from synth.bore import BoreError, bore_peaks, read_bore, with_bore
    from synth.engine import Engine
    from synth.errors import FitError, MidiFileError, PresetError, RenderError, TuningError, WaveloomError
    from synth.fitting import Fit, fit_preset
    from synth.live.audition import Audition
    from synth.live.player import Player, list_devices
    from synth.live.reports import Devices, PlayerStatus
    from synth.midi import Score, Tuning, read_midi, read_tuning
    from synth.parameters import Choice, Parameter
    from synth.plugin.export import ExportedPlugin, export_plugin
    from synth.plugin.identity import PluginError
    from synth.preset import Preset, list_models
    from synth.preset_file import parse_preset
    from synth.preset_writer import format_preset
    from synth.processing import Processed, ProcessSettings, process_file
    from synth.render import Rendering, RenderSettings, render_file
    from synth.routes import Route
    from synth.shapes import String, Surface, Tube
    from synth.snapshot import Response, Snapshot, snapshot_of, with_profile

_HOMES = {
    "audit": ("Audit", "audit_preset"),
    "bank": (
        "find_preset",
        "is_factory_preset",
        "list_preset_files",
        "list_presets",
        "load_preset",
        "rename_preset",
        "save_preset",
        "user_preset_path",
    ),
    "batch": ("RenderFailure", "render_files"),
    "bindings": ("Binding",),
    "bore": ("BoreError", "bore_peaks", "read_bore", "with_bore"),
    "engine": ("Engine",),
    "errors": ("FitError", "MidiFileError", "PresetError", "RenderError", "TuningError", "WaveloomError"),
    "live.audition": ("Audition",),
    "fitting": ("Fit", "fit_preset"),
    "live.player": ("Player", "list_devices"),
    "live.reports": ("Devices", "PlayerStatus"),
    "midi": ("Score", "Tuning", "read_midi", "read_tuning"),
    "parameters": ("Choice", "Parameter"),
    "plugin.export": ("ExportedPlugin", "export_plugin"),
    "plugin.identity": ("PluginError",),
    "preset": ("Preset", "list_models"),
    "preset_file": ("parse_preset",),
    "preset_writer": ("format_preset",),
    "processing": ("Processed", "ProcessSettings", "process_file"),
    "render": ("Rendering", "RenderSettings", "render_file"),
    "routes": ("Route",),
    "shapes": ("String", "Surface", "Tube"),
    "snapshot": ("Response", "Snapshot", "snapshot_of", "with_profile"),
}

__all__ = [
    "Audit",
    "Audition",
    "Binding",
    "BoreError",
    "Choice",
    "Devices",
    "Engine",
    "ExportedPlugin",
    "Fit",
    "FitError",
    "MidiFileError",
    "Parameter",
    "Player",
    "PlayerStatus",
    "PluginError",
    "Preset",
    "PresetError",
    "ProcessSettings",
    "Processed",
    "RenderError",
    "RenderFailure",
    "RenderSettings",
    "Rendering",
    "Response",
    "Route",
    "Score",
    "Snapshot",
    "String",
    "Surface",
    "Tube",
    "Tuning",
    "TuningError",
    "WaveloomError",
    "audit_preset",
    "bore_peaks",
    "export_plugin",
    "find_preset",
    "fit_preset",
    "format_preset",
    "is_factory_preset",
    "list_devices",
    "list_models",
    "list_preset_files",
    "list_presets",
    "load_preset",
    "parse_preset",
    "process_file",
    "read_bore",
    "read_midi",
    "read_tuning",
    "rename_preset",
    "render_file",
    "render_files",
    "save_preset",
    "snapshot_of",
    "user_preset_path",
    "with_bore",
    "with_profile",
]


def __getattr__(name: str) -> Any:
    if name == "filters":
        return import_module("synth.filters")
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"synth.{module}"), name)
    raise AttributeError(f"module 'synth' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
