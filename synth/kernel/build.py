"""Compiles the kernel to one self-contained object file, which ``python -m`` writes to standard output.

Numba turns each function into LLVM IR. The whole is then optimised once, with every function but the entry
point made internal. ``cache`` runs this in a process of its own, so that playing never has to import Numba.
"""

import sys
from typing import Any, cast

import llvmlite.binding as llvm
from llvmlite import ir
from numba import types
from numba.core.codegen import JITCodeLibrary, JITCPUCodegen
from numba.core.registry import cpu_target

from synth.kernel.cache import ENTRY_POINT, Compiled, host_machine
from synth.kernel.entry import process
from synth.kernel.sections import KERNELS

_ARGUMENTS = 5
_OWN_PREFIX = "_ZN5synth"  # how Numba mangles the names in this package

# Numba's functions take places for a result and an exception first, and return a status: zero unless a
# bounds check failed.
_WRAPPER = """
declare i32 @"{callee}"(ptr, ptr, i64, i64, i64, i64, i64)
define i32 @{name}(i64 %state, i64 %events, i64 %count, i64 %out, i64 %frames) {{
  %result = alloca ptr
  %exception = alloca ptr
  %status = call i32 @"{callee}"(ptr %result, ptr %exception, i64 %state, i64 %events, i64 %count, i64 %out,
                                 i64 %frames)
  %raised = icmp sgt i32 %status, 0
  %answer = zext i1 %raised to i32
  ret i32 %answer
}}
"""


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


def _gather() -> tuple[llvm.ModuleRef, str]:
    """The whole kernel as IR, and the name of ``process`` in it. Numba can run nothing more afterwards."""
    context = cpu_target.target_context
    context.refresh()
    context._internal_codegen = gatherer = _Gatherer()
    signature, dispatcher = (types.int64,) * _ARGUMENTS, cast(Any, process)
    dispatcher.compile(signature)
    module = llvm.parse_assembly(gatherer.sources.pop())
    for source in gatherer.sources:
        module.link_in(llvm.parse_assembly(source))
    return module, dispatcher.overloads[signature].fndesc.llvm_func_name


def optimised_module(machine: llvm.TargetMachine) -> llvm.ModuleRef:
    module, callee = _gather()
    wrapper = llvm.parse_assembly(_WRAPPER.format(name=ENTRY_POINT, callee=callee))
    wrapper.triple, wrapper.data_layout = module.triple, module.data_layout
    module.link_in(wrapper)
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and value.name != ENTRY_POINT:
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
