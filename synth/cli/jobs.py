"""Deciding which file each input is rendered to."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from synth.audio_formats import FILE_TYPES, choose_format, extension
from synth.errors import RenderError
from synth.names import fold
from synth.output_file import Inputs, writing
from synth.render import RenderSettings, stem_path

_CHANNELS = 16


class Job(NamedTuple):
    midi: str
    output: Path


def plan_jobs(
    inputs: Sequence[str],
    output: str | None,
    file_type: str | None,
    settings: RenderSettings,
    also_read: Sequence[str] = (),
) -> tuple[list[Job], list[str]]:
    """The jobs that are safe to run, and a message for each input that would overwrite another's file."""
    inputs = list(dict.fromkeys(inputs))
    if output is None or _names_folder(output, len(inputs), file_type):
        folder = Path(output or "")
        wanted = [Job(midi, folder / f"{_title(midi)}.{file_type or 'wav'}") for midi in inputs]
        choose_format(wanted[0].output, settings.sample_format)
        with writing(folder):
            folder.mkdir(parents=True, exist_ok=True)
    elif len(inputs) > 1:
        raise RenderError(f"{output}: is one file, but there are {len(inputs)} inputs. Give -o a folder.")
    elif file_type not in (None, extension(output)):
        raise RenderError(f"{output}: does not end in .{file_type}. Leave out --type, or change the name.")
    else:
        choose_format(output, settings.sample_format)
        wanted = [Job(inputs[0], Path(output))]

    protected = Inputs([*inputs, *also_read])
    owners: dict[str, str] = {}
    jobs, refusals = [], []
    for job in wanted:
        stems = [stem_path(job.output, channel) for channel in range(_CHANNELS) if settings.stems]
        try:
            protected.protect_from([job.output, *stems])
            _claim([job.output, *stems], job.midi, owners)
        except RenderError as error:
            refusals.append(str(error))
        else:
            jobs.append(job)
    return jobs, refusals


def _title(midi: str) -> str:
    return Path(midi).stem or "untitled"  # "." and "/" have no name, and are refused later as folders


def _names_folder(output: str, input_count: int, file_type: str | None) -> bool:
    if os.path.isdir(output) or output.endswith(("/", os.sep)):
        return True
    return (input_count > 1 or file_type is not None) and extension(output) not in FILE_TYPES


def _claim(paths: list[Path], midi: str, owners: dict[str, str]) -> None:
    # Folded, because many disks take two names that differ only in letter case for one.
    places = {fold(os.path.realpath(path)): path for path in paths}
    for place, path in places.items():
        if place in owners:
            raise RenderError(
                f"{midi}: would be written to {path}, and so would {owners[place]}. "
                "Rename one, or render them to different folders."
            )
    owners.update(dict.fromkeys(places, midi))
