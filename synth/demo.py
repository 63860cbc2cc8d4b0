"""The demonstration piece: eight bars of a barcarolle in D minor that ends in the major.

The guitar rocks alone for a bar, and the clarinet sings a phrase to the dominant. The voice answers over the
harp, with the clarinet below it, and all four slow into the cadence.
"""

import math
from collections.abc import Iterator

import mido

EIGHTH = 240  # ticks
BAR = 6  # eighths
GUITAR, HARP, CLARINET, VOICE = range(4)
_PAN, _VOLUME, _EXPRESSION, _SUSTAIN = 10, 7, 11, 64

# channel: General MIDI program, pan, volume
_PLAYERS = {GUITAR: (24, 44, 100), HARP: (46, 88, 94), CLARINET: (71, 54, 116), VOICE: (52, 72, 94)}

# For each bar: its length in seconds, and the accompaniment's velocity.
_BARS = ((2.9, 62), (2.75, 64), (2.7, 70), (2.9, 66), (2.65, 76), (2.6, 86), (3.2, 72), (3.8, 62))

# A chord for each half bar, from the bass up. The guitar plays it as three eighths.
_CHORDS = (
    *("D3 A3 F4", "A2 E4 D4"),
    *("D3 A3 F4", "C3 A3 E4"),
    *("Bb2 F3 D4", "G2 Bb3 E4"),
    *("A2 A3 D4", "A2 G3 C#4"),
    *("F2 A3 D4", "F#2 A3 C4"),
    *("G2 Bb3 D4", "G#2 B3 F4"),
    *("A2 A3 F4", "A2 G3 C#4"),
)

# A phrase is its first eighth, then each note as name:eighths:velocity.
_CLARINET = (
    (5, "A4:1:62 D5:2:76 E5:.5:70 F5:.5:76 E5:2:82 C5:1:70"),
    (12, "D5:1.5:78 F5:.5:82 Bb5:1:94 A5:1:88 G5:1:80 E5:1:74 F5:1:76 E5:.5:70 D5:1.5:68 E5:2:60"),
    (25, "D4:1:60 F4:1:66 A4:1:70 F#4:1:72 D4:1:70 G4:1.5:76 F#4:.5:74 G4:1:80 G#4:2:86 B4:1:80"),
    (36, "A4:1.5:74 G4:.5:66 F4:1:66 G4:2:64 E4:1:60 G4:1.5:62 F#4:4:56"),
)
_VOICE = (
    (23, "A4:1:64 A4:1.5:74 G4:.5:70 A4:1:76 C5:2:84 A4:1:78 Bb4:1.5:84 A4:.5:82 Bb4:1:88 D5:1.7:94"),
    (35, "E5:1:94 D5:3:84 D5:1:74 C#5:2:70 D5:5.5:68"),
)
# The harp's runs: first eighth, eighths between notes, first and last velocity, notes.
_HARP = (
    (3, 0.5, 44, 54, "A4 E5 A5"),
    (9, 0.08, 44, 52, "C4 E4 A4"),
    (12, 0.08, 52, 58, "Bb1 F3 Bb3 F4"),
    (21, 0.25, 44, 74, "A2 E3 A3 C#4 E4 G4 A4 C#5 E5 G5"),
    (24, 0.5, 70, 56, "F2 D3 A3 F4 D5 F5"),
    (27, 0.5, 68, 64, "F#2 D3 C4 F#4 D5 F#5"),
    (30, 0.5, 80, 72, "G1 G2 D3 Bb3 G4 G5"),
    (33, 0.25, 70, 88, "G#2 D3 F3 B3 D4 F4 G#4 B4 D5 G#5"),
    (36, 0.1, 76, 68, "A1 A2 F3 D4 A5"),
    (39, 0.1, 58, 52, "E3 A3 E4 E5"),
    (42, 0.25, 66, 42, "D2 A2 D3 F#3 A3 D4 F#4 A4 E5 F#5 A5 D6"),
)
_LAST_CHORD = "D3 A3 D4 A4"

Timed = Iterator[tuple[float, mido.Message | mido.MetaMessage]]


def compose() -> mido.MidiFile:
    """The piece, as a General MIDI file with a track for the tempo and one for each player."""
    parts = {
        GUITAR: _guitar(),
        HARP: _harp(),
        CLARINET: _line(CLARINET, _CLARINET),
        VOICE: _line(VOICE, _VOICE),
    }
    tracks = [_track([*_seat(channel), *part]) for channel, part in parts.items()]
    return mido.MidiFile(ticks_per_beat=2 * EIGHTH, tracks=[_track(list(_tempo())), *tracks])


def _track(events: list[tuple[float, mido.Message | mido.MetaMessage]]) -> mido.MidiTrack:
    track, now = mido.MidiTrack(), 0
    for eighths, message in sorted(events, key=lambda event: event[0]):
        tick = round(eighths * EIGHTH)
        track.append(message.copy(time=tick - now))
        now = tick
    return track


def _tempo() -> Timed:
    """Each bar leans on its first eighth, and hurries a little through the middle."""
    yield 0, mido.MetaMessage("time_signature", numerator=BAR, denominator=8)
    for bar, (seconds, _) in enumerate(_BARS):
        for eighth, stretch in enumerate((1.05, 0.98, 0.97, 1.01, 0.98, 1.01)):
            quarter = 2 * seconds / BAR * stretch
            yield bar * BAR + eighth, mido.MetaMessage("set_tempo", tempo=round(quarter * 1e6))


def _seat(channel: int) -> Timed:
    program, pan, volume = _PLAYERS[channel]
    yield 0, mido.Message("program_change", channel=channel, program=program)
    yield 0, _control(channel, _PAN, pan)
    yield 0, _control(channel, _VOLUME, volume)


def _guitar() -> Timed:
    """Thumb and two fingers. The notes of a chord ring together until the hand moves."""
    for half, chord in enumerate(_CHORDS):
        velocity = _BARS[half // 2][1] - 5 * (half % 2)
        for step, (name, accent) in enumerate(zip(chord.split(), (8, -10, -3), strict=True)):
            yield from _note(GUITAR, name, 3 * half + step, 2.97 - step, velocity + accent)
    for string, name in enumerate(_LAST_CHORD.split()):
        yield from _note(GUITAR, name, 3 * len(_CHORDS) + 0.09 * string, 5.7, _BARS[-1][1] + 2 * string)


def _harp() -> Timed:
    """The pedal holds each run, and is changed just after the next harmony begins."""
    for start, spacing, first, last, run in _HARP:
        names = run.split()
        for step, name in enumerate(names):
            velocity = first + (last - first) * step / (len(names) - 1)
            yield from _note(HARP, name, start + step * spacing, 0.6, velocity)
        yield start + 0.2, _control(HARP, _SUSTAIN, 127)
        is_last = start == _HARP[-1][0]
        yield start + (BAR if is_last else 3), _control(HARP, _SUSTAIN, 0)


def _line(channel: int, phrases: tuple[tuple[int, str], ...]) -> Timed:
    """Legato phrases with a breath between them. Long notes swell, and the last of a phrase dies away."""
    for start, phrase in phrases:
        now, notes = float(start), phrase.split()
        for place, note in enumerate(notes, 1):
            name, eighths, velocity = note.split(":")
            length, is_last = float(eighths), place == len(notes)
            sounding = length - (0.15 if is_last else 0.02)
            yield from _swell(channel, now, sounding, fall=30 if is_last and length >= 2 else 0)
            yield from _note(channel, name, now, sounding, int(velocity))
            now += length


def _swell(channel: int, start: float, length: float, fall: int) -> Timed:
    steps = math.ceil(8 * length)
    for step in range(steps):
        share = step / steps
        value = 108 + min(16, 6 * length) * math.sin(math.pi * share) - fall * share**2
        yield start + share * length, _control(channel, _EXPRESSION, round(value))


def _note(channel: int, name: str, start: float, length: float, velocity: float) -> Timed:
    key = 12 * (int(name[-1]) + 1) + "C D EF G A B".index(name[0]) + name.count("#") - name.count("b")
    yield start, mido.Message("note_on", channel=channel, note=key, velocity=round(velocity))
    yield start + length, mido.Message("note_off", channel=channel, note=key)


def _control(channel: int, control: int, value: int) -> mido.Message:
    return mido.Message("control_change", channel=channel, control=control, value=value)
