"""The kernel is compiled in units: the core, and one for each model. They build side by side, and an edit
recompiles only those that it reaches.
"""

import hashlib
import json
import os
import re
import sys
from dataclasses import astuple, dataclass
from pathlib import Path

import llvmlite.binding as llvm

CORE = "core"
# The core's C functions, and how many 64-bit arguments each takes. All sound comes from ``process``.
EXPORTS = {
    "process": 6,
    "assist": 2,
    "callback": 6,
    "push": 3,
    "pull": 3,
    "observe": 1,
    "jack_process": 2,
    "run_network": 5,
}
BASELINE = "generic"  # LLVM's name for what every processor of this kind can run
PACKAGE = Path(__file__).resolve().parents[1]
_IMPORT = re.compile(rb"^from synth\.([\w.]+) import (\([^)]*\)|.*)", re.MULTILINE)


def symbol(unit: str, function: str) -> str:
    return f"waveloom_{function}" if unit == CORE else f"waveloom_{unit}_{function}"


@dataclass(frozen=True)
class Sizes:
    """What the core has to know of a model's kernel."""

    state_bytes: int = 0
    lines: int = 0
    blown: bool = False
    shared_bytes: int = 0
    shared_lines: int = 0


@dataclass(frozen=True)
class Compiled:
    code: bytes
    sizes: Sizes = Sizes()
    symbols: tuple[str, ...] = ()  # the C functions that it exports

    def to_bytes(self) -> bytes:
        content = json.dumps([astuple(self.sizes), self.symbols]).encode() + b"\n" + self.code
        return hashlib.sha256(content).digest() + content

    @classmethod
    def from_bytes(cls, data: bytes) -> "Compiled | None":
        """None if the data is damaged."""
        digest, content = data[:32], data[32:]
        if hashlib.sha256(content).digest() != digest:
            return None
        heading, _, code = content.partition(b"\n")
        sizes, symbols = json.loads(heading)
        return cls(code, Sizes(*sizes), tuple(symbols))


class Sources:
    """Follows the imports of the kernel's modules by reading them, since importing them imports Numba."""

    def __init__(self) -> None:
        self._texts = {
            f"{folder}.{path.stem}": path.read_bytes()
            for folder in ("kernel", "models")
            for path in (PACKAGE / folder).glob("*.py")
        }
        self._imports = {name: self._imported_by(text) for name, text in self._texts.items()}

    def _imported_by(self, text: bytes) -> set[str]:
        names = set()
        for module, members in _IMPORT.findall(text):
            names.add(module.decode())
            if b"." not in module:
                names.update(f"{module.decode()}.{member}" for member in re.findall(r"\w+", members.decode()))
        return names & self._texts.keys()

    def digest(self, unit: str) -> bytes:
        roots = ("kernel.core",) if unit == CORE else ("kernel.exports", f"kernel.{unit}", f"models.{unit}")
        reached, waiting = set(), {"kernel.build", *roots}
        while waiting:
            reached |= waiting
            waiting = {other for name in waiting for other in self._imports[name]} - reached
        return hashlib.sha256(b"".join(self._texts[name] for name in sorted(reached))).digest()


def processor() -> tuple[str, str]:
    """This processor, unless Numba's own variables name another."""
    if name := os.environ.get("NUMBA_CPU_NAME"):
        return name, os.environ.get("NUMBA_CPU_FEATURES", "")
    return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()


def host_machine() -> llvm.TargetMachine:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    name, features = processor()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    if sys.platform == "linux":  # position-independent, so that the same objects link into the plugin
        return target.create_target_machine(name, features, opt=3, reloc="pic", codemodel="small", jit=True)
    relocation = "static" if target.name.startswith("x86") else "default"  # as LLVM's JIT linker needs
    return target.create_target_machine(name, features, opt=3, reloc=relocation, jit=True)
