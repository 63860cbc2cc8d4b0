"""Shares the groups of voices among threads. Which thread plays a group changes no sample.

The kernel's own thread posts a job for each group, and does every one that no helper has taken. So it waits
only for work that is under way, and with no helpers, as in live play and the plugin, it never waits.
"""

from synth.kernel.jit import inline, routine
from synth.kernel.layout import STATE
from synth.kernel.memory import Record, count, row_at
from synth.kernel.sections import gather_group, play_group
from synth.kernel.system import acquire, call, release, swap_if
from synth.kernel.voices import group_of

_DONE, _POSTED, _TAKEN = range(3)
# Tries before a waiting thread gives way. The kernel's own is patient for longer than a job takes, since on a
# busy system it would then lose its core for milliseconds.
_PATIENCE, _HELPERS_PATIENCE = 500_000, 2000

_state_at = row_at(STATE)


@routine
def post_jobs(kernel: Record, head: int, frames: int) -> None:
    posted = 0
    for model in range(count(kernel.sections)):
        section, used = kernel.sections[model], 0
        for index in range(section.groups_used):
            if group_of(kernel, model, index).alive:
                job, posted, used = kernel.crew.jobs[posted], posted + 1, index + 1
                job.model, job.group, job.head, job.frames = model, index, head, frames
                release(job.stage, _POSTED)
        section.groups_used = used
    release(kernel.crew.posted, posted)


@inline
def _try_job(kernel: Record, job: Record) -> bool:
    if acquire(job.stage) != _POSTED or not swap_if(job.stage, _POSTED, _TAKEN):
        return False
    play_group(
        kernel, kernel.sections[job.model], group_of(kernel, job.model, job.group), job.head, job.frames
    )
    release(job.stage, _DONE)
    return True


@routine
def finish_jobs(kernel: Record) -> None:
    """Groups reach their parts in one order, whenever each was played."""
    crew = kernel.crew
    for index in range(crew.posted[0]):
        _try_job(kernel, crew.jobs[index])
    for index in range(crew.posted[0]):
        job, tries = crew.jobs[index], 0
        while acquire(job.stage) != _DONE:
            tries += 1
            if tries > _PATIENCE:
                call(crew.give_way, 0, 0, 0)
        gather_group(kernel, group_of(kernel, job.model, job.group), job.frames)


@routine
def assist(state_address: int) -> int:
    """For a helper's thread. It starts from the other end, so that most groups stay in one core's cache."""
    kernel, tries = _state_at(state_address, 0, 1)[0], 0
    crew = kernel.crew
    while acquire(crew.wanted):
        tries += 1
        for index in range(acquire(crew.posted) - 1, -1, -1):
            if _try_job(kernel, crew.jobs[index]):
                tries = 0
        if tries > _HELPERS_PATIENCE:
            call(crew.give_way, 0, 0, 0)
    return 0
