"""The voice's tube with nothing around it, compiled as the kernel is: ``python -m ... OBJECT_FILE``.

It runs on the memory of a singing engine, so its sections, coefficients and layout are the real ones.
"""

import sys
from pathlib import Path

from synth.kernel import build, tube, voice
from synth.kernel.arithmetic import word
from synth.kernel.jit import routine
from synth.kernel.lanes import to_reals
from synth.kernel.layout import GROUP, PERIOD, STATE
from synth.kernel.memory import row_at
from synth.kernel.units import host_machine
from synth.kernel.voices import group_of

_kernel_at, _voice_at = row_at(STATE), row_at(voice.STATE)
_GROUP_BYTES = GROUP.itemsize
_DRIVE = 1 << 20


@routine
def run_tubes(address: int, model: int, frames: int) -> int:
    """A period of each group in turn, as the kernel goes. A square wave stands in for the glottis."""
    kernel = _kernel_at(address, 0, 1)[0]
    pharynx, mouth, _ = voice._sections(kernel)
    for _ in range(frames // PERIOD):
        for index in range(kernel.sections[model].groups_used):
            group = group_of(kernel, model, index)
            tract = _voice_at(group, _GROUP_BYTES, 1)[0]
            for frame in range(PERIOD):
                tube.propagate_as_chosen(group, tract.pharynx, pharynx)
                tube.propagate_as_chosen(group, tract.mouth, mouth)
                behind, ahead = tract.pharynx.waves, tract.mouth.waves
                behind[0] = word(_DRIVE if frame & 16 else -_DRIVE)
                behind[pharynx - 1], ahead[0] = ahead[0], behind[pharynx - 1]
                group.out[frame] = to_reals(ahead[mouth - 1])
    return 0


if __name__ == "__main__":
    module, machine = build._Gatherer().link({"run_tubes": run_tubes}), host_machine()
    build._optimise(module, machine)
    Path(sys.argv[1]).write_bytes(machine.emit_object(module))
