"""Loads the compiled kernel, building it first if this source and this processor have not met before.

Numba's own cache misses an edit to a callee in another file, and using it means importing Numba, which takes
longer than all the rest of the start. So the object file is kept under a hash of everything it depends on.
"""

import ctypes
import hashlib
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import llvmlite
import llvmlite.binding as llvm
import platformdirs

from synth.errors import WaveloomError

SYMBOL_PREFIX = "waveloom_"
# The C functions, and how many 64-bit arguments each takes. All sound comes from ``process``.
EXPORTS = {
    "process": 6,
    "callback": 6,
    "push": 3,
    "pull": 3,
    "observe": 1,
    "jack_process": 2,
    "run_network": 5,
}
_PACKAGE = Path(__file__).resolve().parents[1]
_KEEP_SECONDS = 30 * 24 * 3600  # for kernels that other versions left behind


@dataclass(frozen=True)
class Compiled:
    """The object code, and for each model the bytes of its state and its number of delay lines."""

    code: bytes
    sizes: list[tuple[int, int]]

    def to_bytes(self) -> bytes:
        content = json.dumps(self.sizes).encode() + b"\n" + self.code
        return hashlib.sha256(content).digest() + content

    @classmethod
    def from_bytes(cls, data: bytes) -> "Compiled | None":
        """None if the data is damaged."""
        digest, content = data[:32], data[32:]
        if hashlib.sha256(content).digest() != digest:
            return None
        sizes, _, code = content.partition(b"\n")
        return cls(code, [(size, lines) for size, lines in json.loads(sizes)])


@dataclass(frozen=True)
class Kernel:
    sizes: list[tuple[int, int]]
    owner: llvm.ExecutionEngine  # holds the code in memory

    def address(self, name: str) -> int:
        return self.owner.get_function_address(SYMBOL_PREFIX + name)

    def function(self, name: str) -> Callable[..., int]:
        return ctypes.CFUNCTYPE(ctypes.c_int64, *[ctypes.c_int64] * EXPORTS[name])(self.address(name))


def _processor() -> tuple[str, str]:
    """This processor, unless Numba's own variables name another."""
    if name := os.environ.get("NUMBA_CPU_NAME"):
        return name, os.environ.get("NUMBA_CPU_FEATURES", "")
    return llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten()


def host_machine() -> llvm.TargetMachine:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    name, features = _processor()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    relocation = "static" if target.name.startswith("x86") else "default"  # as LLVM's JIT linker needs
    return target.create_target_machine(name, features, opt=3, reloc=relocation, jit=True)


def cache_path() -> Path:
    checked = os.environ.get("NUMBA_BOUNDSCHECK", "0") not in ("", "0")
    key = hashlib.sha256(repr((llvmlite.__version__, sys.platform, _processor(), checked)).encode())
    for source in sorted([*_PACKAGE.glob("kernel/*.py"), *_PACKAGE.glob("models/*.py")]):
        key.update(source.read_bytes())
    folder = os.environ.get("WAVELOOM_CACHE") or platformdirs.user_cache_dir("waveloom", appauthor=False)
    return Path(folder) / f"kernel-{key.hexdigest()[:24]}.bin"


def _build() -> Compiled:
    print(
        "Compiling the engine for this computer. This happens once, and takes under a minute.",
        file=sys.stderr,
    )
    environment = {**os.environ, "NUMBA_DISABLE_JIT": "0"}
    environment["PYTHONPATH"] = os.pathsep.join([str(_PACKAGE.parent), *filter(None, sys.path)])
    command = [sys.executable, "-P", "-m", "synth.kernel.build"]
    done = subprocess.run(
        command, env=environment, stdin=subprocess.DEVNULL, capture_output=True, check=False
    )
    compiled = Compiled.from_bytes(done.stdout)
    if compiled is None:
        cause = (
            done.stderr.decode(errors="replace").strip()
            or f"the compiler ended with status {done.returncode}"
        )
        raise WaveloomError(f"The engine did not compile. Reinstall waveloom to mend Numba.\n{cause}")
    return compiled


def _keep(compiled: Compiled, path: Path) -> None:
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder, path.name)
            draft.write_bytes(compiled.to_bytes())
            draft.replace(path)
    except OSError as error:
        print(
            f"Cannot keep the compiled engine in {path.parent}: {error.strerror}. "
            "Set WAVELOOM_CACHE to a folder that you can write, or it will compile at every start.",
            file=sys.stderr,
        )
    with suppress(OSError):
        for old in path.parent.glob("kernel-*.bin"):
            if time.time() - old.stat().st_mtime > _KEEP_SECONDS:
                old.unlink()


@cache
def load_kernel() -> Kernel:
    path, compiled = cache_path(), None
    with suppress(OSError):
        compiled = Compiled.from_bytes(path.read_bytes())
    if compiled is None:
        compiled = _build()
        _keep(compiled, path)
    owner = llvm.create_mcjit_compiler(llvm.parse_assembly(""), host_machine())
    owner.add_object_file(llvm.ObjectFileRef.from_data(compiled.code))
    owner.finalize_object()
    return Kernel(compiled.sizes, owner)
