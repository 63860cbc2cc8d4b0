"""Compiles the kernel to one self-contained object file, which ``python -m`` writes to standard output.

Numba turns each function into LLVM IR. The whole is then optimised once, with every function but the entry
point made internal. ``cache`` runs this in a process of its own, so that playing never has to import Numba.
"""

import sys

import llvmlite.binding as llvm
from numba import types

from synth.kernel.cache import ENTRY_POINT, Compiled, host_machine
from synth.kernel.entry import process
from synth.kernel.sections import KERNELS

_ARGUMENTS = 5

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


def optimised_module(machine: llvm.TargetMachine) -> llvm.ModuleRef:
    signature = (types.int64,) * _ARGUMENTS
    process.compile(signature)  # type: ignore[attr-defined]
    result = process.overloads[signature]  # type: ignore[attr-defined]
    module = llvm.parse_assembly(result.library.get_llvm_str())
    wrapper = llvm.parse_assembly(_WRAPPER.format(name=ENTRY_POINT, callee=result.fndesc.llvm_func_name))
    wrapper.triple, wrapper.data_layout = module.triple, module.data_layout
    module.link_in(wrapper)
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and value.name != ENTRY_POINT:
            value.linkage = "internal"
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
    sys.stdout.buffer.write(compile_kernel().to_bytes())
