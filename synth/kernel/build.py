"""Compiles the kernel to one self-contained object file, which ``python -m`` writes to standard output.

Numba turns each function into LLVM IR. The whole is then optimised once, with every function but the exports
made internal. ``cache`` runs this in a process of its own, so that playing never has to import Numba.
"""

import sys
from typing import Any

import llvmlite.binding as llvm
from llvmlite import ir
from numba import types
from numba.core.codegen import JITCodeLibrary, JITCPUCodegen
from numba.core.registry import cpu_target

from synth.kernel.cache import EXPORTS, SYMBOL_PREFIX, Compiled, host_machine
from synth.kernel.callback import callback
from synth.kernel.entry import process
from synth.kernel.jack_midi import jack_process
from synth.kernel.network import run_network
from synth.kernel.observer import observe
from synth.kernel.rings import pull, push
from synth.kernel.sections import KERNELS

_OWN_PREFIX = "_ZN5synth"  # how Numba mangles the names in this package

# Numba's functions take places for a result and an exception first, and return a status: zero unless a
# bounds check failed. An export then gives -1.
_WRAPPER = """
declare i32 @"{callee}"(ptr, ptr, {arguments})
define i64 @{name}({arguments}) {{
  %result = alloca i64
  %exception = alloca ptr
  %status = call i32 @"{callee}"(ptr %result, ptr %exception, {arguments})
  %value = load i64, ptr %result
  %raised = icmp ne i32 %status, 0
  %answer = select i1 %raised, i64 -1, i64 %value
  ret i64 %answer
}}
"""
_FUNCTIONS: dict[str, Any] = {
    each.__name__: each for each in (process, callback, push, pull, observe, jack_process, run_network)
}


class _Library(JITCodeLibrary):
    """Only gathers IR. Numba's own would optimise and assemble each function again inside each caller."""

    def add_ir_module(self, module: ir.Module) -> None:
        self.codegen.sources.append(str(module))

    def finalize(self) -> None:
        self._finalized = True

    def get_pointer_to_function(self, name: str) -> int:
        return 0


class _Gatherer(JITCPUCodegen):
    _library_class = _Library

    def __init__(self) -> None:
        super().__init__("waveloom")
        self.sources: list[str] = []

    def set_env(self, name: str, environment: object) -> None:
        pass


def _gather() -> llvm.ModuleRef:
    """The whole kernel as IR, with a C function for each export. Numba can run nothing more afterwards."""
    context = cpu_target.target_context
    context.refresh()
    context._internal_codegen = gatherer = _Gatherer()
    wrappers = []
    for name, count in EXPORTS.items():
        signature = (types.int64,) * count
        _FUNCTIONS[name].compile(types.int64(*signature))
        callee = _FUNCTIONS[name].overloads[signature].fndesc.llvm_func_name
        arguments = ", ".join(f"i64 %a{index}" for index in range(count))
        wrappers.append(_WRAPPER.format(name=SYMBOL_PREFIX + name, callee=callee, arguments=arguments))
    module = llvm.parse_assembly(gatherer.sources.pop())
    for source in (*gatherer.sources, *wrappers):
        other = llvm.parse_assembly(source)
        other.triple, other.data_layout = module.triple, module.data_layout
        module.link_in(other)
    return module


def optimised_module(machine: llvm.TargetMachine) -> llvm.ModuleRef:
    module = _gather()
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and not value.name.startswith(SYMBOL_PREFIX):
            value.linkage = "internal"
    for function in module.functions:
        if function.name.startswith(_OWN_PREFIX) and b"alwaysinline" not in b" ".join(function.attributes):
            function.add_function_attribute("noinline")  # one huge function takes far longer to optimise
    options = llvm.create_pipeline_tuning_options(speed_level=3)
    options.loop_vectorization = options.slp_vectorization = False  # the lanes are vectors already
    builder = llvm.create_pass_builder(machine, options)
    builder.getModulePassManager().run(module, builder)
    return module


def compile_kernel() -> Compiled:
    machine = host_machine()
    sizes = [(module.STATE.itemsize, module.LINES) for module in KERNELS]
    return Compiled(machine.emit_object(optimised_module(machine)), sizes)


if __name__ == "__main__":
    sys.tracebacklimit = 0  # Numba's messages say where in the kernel; its own frames say nothing
    sys.stdout.buffer.write(compile_kernel().to_bytes())
