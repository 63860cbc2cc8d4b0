"""Imports run one way. Those inside functions, and those made only for type checking, count too."""

import ast
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]

# From the bottom up. A part may import its own layer and those below. One that is not listed is a task.
LAYERS = {
    "basics": """errors names text toml_file spreadsheet input_file output_file child parameters shapes
        wav audio_formats audio_input audiofile resampling""",
    "kernel": "kernel models",
    "descriptions": """preset preset_checks preset_file preset_writer routes bank general_midi bore bore_table
        bore_headings midi notes overlaps demo filters effect""",
    "engine": "engine events patch patch_slots voicing bindings snapshot",
    "tasks": "render processing live fitting audit plugin",
    "public names": "synth",
    "editor": "gui",
    "command": "cli __main__",
}
_HEIGHTS = {part: height for height, parts in enumerate(LAYERS.values()) for part in parts.split()}
_FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for package in ("synth", "gui")
    for path in (ROOT / package).rglob("*.py")
}


def imported_by(path):
    names = set()
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            names |= {each.name for each in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            members = (f"{node.module}.{each.name}" for each in node.names)
            names |= {member if member in _FILES else node.module for member in members}
    return names & _FILES.keys()


def part_of(module):
    return module.split(".")[1 if module.startswith("synth.") else 0]


def height_of(module):
    return _HEIGHTS.get(part_of(module), _HEIGHTS["render"])


def test_imports_run_downward_and_in_no_cycle():
    imports = {module: imported_by(path) for module, path in _FILES.items()}
    pairs = [(module, other) for module, others in imports.items() for other in others]
    assert [(module, other) for module, other in pairs if height_of(other) > height_of(module)] == []
    assert set(TopologicalSorter(imports).static_order()) == _FILES.keys()  # a cycle raises an error

    # A model declares what its kernel reads, and reads the kernel's layout, so those two count as one part.
    parts = TopologicalSorter()
    for pair in pairs:
        part, other = (part_of(module).replace("models", "kernel") for module in pair)
        parts.add(part, *{other} - {part})
    parts.prepare()
