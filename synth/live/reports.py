"""What the player's process tells its caller."""

from dataclasses import dataclass

from synth.live.audio import Input, Output
from synth.live.takes import Take


@dataclass(frozen=True, kw_only=True)
class PlayerStatus:
    #: Of audio played since the player started.
    seconds: float
    voices: int
    #: The share of a block's time that computing it takes.
    load: float
    #: The largest sample since the last status.
    peak: float
    #: Seconds from a MIDI message to its sound: the player's own delay, and what the device reports.
    latency: float
    dropouts: int
    #: Voices that were ended early to keep up.
    shed: int
    #: The ports that are listened to, the virtual one included.
    midi_inputs: tuple[str, ...]
    #: Seconds into the file that is playing, if one is.
    position: float | None
    recording: Take | None
    #: Why the sound has stopped for good, if it has.
    failure: str | None


@dataclass(frozen=True, kw_only=True)
class Devices:
    outputs: tuple[Output, ...]
    inputs: tuple[Input, ...] = ()
    midi_inputs: tuple[str, ...]
    #: ALSA, JACK and so on, or None if there is none.
    midi_system: str | None
    #: What is missing, and how to get it.
    problems: tuple[str, ...]
