"""Runs each model's groups of voices. A model's kernel module gives:

``STATE``, ``LINES``, ``BLOWN``
    Its record of lanes, its number of delay lines, and whether breath and pressure set its effort.
``control(kernel, group, state)``
    Aim the due lanes' coefficients from ``group.controls``, and give the scale of the output.
``start(kernel, group, state, memory, lane)``
    Prepare the delay lines of a lane whose first ``control`` has just run.
``run(kernel, group, state, memory, frames)``
    Fill ``group.out``. If the kernel is ``resonating``, that holds the input, which replaces the exciter.
``stored_energy(kernel, state)``, ``is_driven(group, state)``
    A voice ends when it stores nothing and nothing drives it, and in no other way.
``observe(kernel, group, state, memory, lane, picture)``
    Copy one lane into the model's ``picture`` record.
"""

from collections.abc import Callable
from functools import reduce
from importlib import import_module
from types import ModuleType

from synth.kernel.arithmetic import LOW_MASK
from synth.kernel.controls import update_controls
from synth.kernel.feed import feed, is_fed
from synth.kernel.jit import inline, routine
from synth.kernel.lanes import bits_of, mask_of, narrow, to_reals, total, where
from synth.kernel.layout import CELLS, GROUP, INTS, LANES, LEDGER_SPLIT, PERIOD
from synth.kernel.maths import with_lane
from synth.kernel.memory import Record, Row, count, row_at, row_of
from synth.kernel.mixer import collect
from synth.kernel.ramps import aim_glide
from synth.kernel.shifter import control_shifter, shifter_rings
from synth.kernel.tone import control_tone, tone_rings
from synth.kernel.voices import free, group_of
from synth.kernel.words import is_chosen
from synth.models import MODELS
from synth.models.base import Model

KERNELS = [import_module(f"synth.kernel.{name}") for name in MODELS]

_GROUP_BYTES = GROUP.itemsize
_lanes_in = row_of(INTS)
_cells_at = row_at(CELLS)


@routine
def _clear(lanes: Row, fresh: int) -> None:
    for index in range(count(lanes)):
        lanes[index] = where(mask_of(fresh), 0, lanes[index])


@routine
def _seed(kernel: Record, group: Record) -> None:
    """Each note gets its own noise and drift, the same on every run."""
    for lane in range(LANES):
        if group.fresh >> lane & 1:
            group.controls.seed = with_lane(group.controls.seed, lane, kernel.voices[group.voice[lane]].seed)


@routine
def _control_effects(kernel: Record, group: Record) -> None:
    control_tone(kernel, group)
    control_shifter(kernel, group)


@routine
def _retire(kernel: Record, group: Record, lanes: int) -> None:
    """Free the lanes whose model is spent, once nothing feeds them and their effects are spent too."""
    lanes &= ~bits_of(
        is_fed(kernel, group) | tone_rings(group.effects.tone) | shifter_rings(group.effects.shifter)
    )
    for lane in range(LANES):
        if lanes >> lane & 1:
            free(kernel, kernel.voices[group.voice[lane]])


@inline
def _at_horizon(group: Record, frame: int) -> int:
    return bits_of(frame & ((1 << group.controls.horizon_bits) - 1) == 0) & group.alive


@inline
def _frames_to_horizon(group: Record, most: int) -> int:
    if not bits_of(group.controls.horizon < PERIOD) & group.alive:
        return most
    frames = 1
    while frames < most and not _at_horizon(group, group.head + frames):
        frames += 1
    return frames


def _bind(number: int, model: Model, module: ModuleType) -> tuple[Callable, Callable, Callable]:
    """One model's ``play``, ``tally`` and ``look``."""
    state_at, state_size, lines = row_at(module.STATE), module.STATE.itemsize, module.LINES
    parameters, blown, voiced = len(model.parameters), module.BLOWN, model.self_oscillating
    control, start, run = module.control, module.start, module.run
    observe, picture_in = module.observe, row_of(model.picture)
    stored_energy, is_driven = module.stored_energy, module.is_driven

    @inline
    def update(kernel: Record, group: Record, state: Record, memory: Row) -> None:
        if group.fresh:
            _clear(_lanes_in(state), group.fresh)
            _clear(_lanes_in(group.controls), group.fresh)
            _clear(_lanes_in(group.effects), group.fresh)
            _seed(kernel, group)
        gain = update_controls(kernel, group, parameters, blown, voiced)
        aim_glide(group.gain, gain * control(kernel, group, state), group)
        _control_effects(kernel, group)
        for lane in range(LANES):
            if group.fresh >> lane & 1:
                start(kernel, group, state, memory, lane)
        group.due = group.fresh = group.reshaped = 0

    @routine
    def play(kernel: Record, frames: int) -> None:
        section, used = kernel.sections[number], 0
        for index in range(section.groups_used):
            group = group_of(kernel, number, index)
            state = state_at(group, _GROUP_BYTES, 1)[0]
            memory = _cells_at(state, state_size, lines * kernel.line_length)
            if group.alive and kernel.now % PERIOD == 0:
                high, low, saturated = stored_energy(kernel, state)
                kernel.saturations += int(
                    total(where(mask_of(group.alive), to_reals(narrow(saturated)), 0.0))
                )
                over = bits_of(((high | low) == 0) & ~is_driven(group, state)) & group.alive & ~group.fresh
                if over:
                    _retire(kernel, group, over)
            done = 0
            while group.alive and done < frames:
                group.head = kernel.now + done
                group.due |= _at_horizon(group, group.head)
                if group.due:
                    update(kernel, group, state, memory)
                span = _frames_to_horizon(group, frames - done)
                group.chosen = is_chosen(group)
                if kernel.resonating:
                    feed(kernel, group, span)
                run(kernel, group, state, memory, span)
                collect(kernel, group, done, span)
                done += span
                used = index + 1
        section.groups_used = used

    @routine
    def tally(kernel: Record, frames: int) -> None:
        for index in range(kernel.sections[number].groups_used):
            group = group_of(kernel, number, index)
            state = state_at(group, _GROUP_BYTES, 1)[0]
            high, low, _ = stored_energy(kernel, state)
            driven = bits_of(is_driven(group, state) | is_fed(kernel, group))
            for lane in range(LANES):
                if group.alive >> lane & 1:
                    kernel.driven += driven >> lane & 1
                    kernel.energy[0] += low[lane]
                    kernel.energy[1] += high[lane] & LOW_MASK
                    kernel.energy[2] += high[lane] >> LEDGER_SPLIT

    @routine
    def look(kernel: Record, index: int) -> None:
        voice = kernel.voices[index]
        if voice.model == number:
            group = group_of(kernel, number, voice.group)
            state = state_at(group, _GROUP_BYTES, 1)[0]
            memory = _cells_at(state, state_size, lines * kernel.line_length)
            observe(kernel, group, state, memory, voice.lane, picture_in(kernel.picture.model)[0])

    return play, tally, look


def _then(first: Callable, second: Callable) -> Callable:
    @inline
    def both(kernel: Record, argument: int) -> None:
        first(kernel, argument)
        second(kernel, argument)

    return both


_BOUND = [_bind(number, *pair) for number, pair in enumerate(zip(MODELS.values(), KERNELS, strict=True))]
play_voices, tally_energy, observe_voice = (reduce(_then, each) for each in zip(*_BOUND, strict=True))
