"""The room: a closed network of waveguides (Smith 1985), on the reverb send.

Its eight junctions are the eight lanes. Each has four ports, and is joined to the junctions one and three
places away on either side. The junctions are lossless, and each path loses what its length calls for. It is
fed one way, never stores more than its input brought, and falls to exactly zero after it.
"""

from synth.kernel.arithmetic import ONE, WAVE_MAX, saturate, settle, word
from synth.kernel.filters import shelf
from synth.kernel.jit import inline, routine
from synth.kernel.junctions import quantize_turn
from synth.kernel.lanes import Reals, bits_of, every, rolled, sqrt, to_reals, to_words, total, widen
from synth.kernel.layout import CELLS, LANES, ROOM_PORTS
from synth.kernel.maths import T60_NEPERS, clamp, exp, warp, with_lane
from synth.kernel.memory import Record, gather, row_at

# Milliseconds by port and junction: spread evenly in ratio, and shuffled so that each junction has a mix.
_PATHS = tuple(round(11.3 * 6.1 ** ((13 * index % 32 + 0.37 * (index % 3)) / 32), 3) for index in range(32))
# Rows of a Hadamard matrix, so that what the two sides give and take is uncorrelated. These four
# multiply to 1, so that a junction sends the input down all of its paths alike.
_SIGNS = tuple(1.0 - 2.0 * ((row & lane).bit_count() & 1) for row in (1, 2, 4, 7) for lane in range(LANES))
_NEIGHBOURS = (1, 7, 3, 5)
_FULL_SCALE = 2.0**22
_TREBLE_CORNER_HZ, _TREBLE_RATE = 6000.0, 14.0  # and the nepers a second that the air takes far above it
_WET = 0.27  # at full send and the usual decay, the room is about as loud as the direct sound
_CELL_BYTES = CELLS.itemsize
_cells_at = row_at(CELLS)


@inline
def _lanes_of(table: tuple[float, ...], row: int) -> Reals:
    vector = every(0.0)
    for lane in range(LANES):
        vector = with_lane(vector, lane, table[row * LANES + lane])
    return vector


@inline
def _set(turn: Record, s: Reals, c: Reals) -> None:
    turn.s.value, turn.c.value = quantize_turn(s, c)


@routine
def _tune(room: Record, rate: float) -> None:
    delay = 1.0 / warp(every(_TREBLE_CORNER_HZ), rate)
    for index in range(ROOM_PORTS):
        port, seconds = room.ports[index], 0.001 * _lanes_of(_PATHS, index)
        port.length, port.signs = widen(to_words(seconds * rate)) | 1, _lanes_of(_SIGNS, index)
        gain, treble = exp(seconds * (-T60_NEPERS / room.decay)), exp(seconds * -_TREBLE_RATE)
        s, c = sqrt(0.5 - 0.5 * treble), sqrt(0.5 + 0.5 * treble)
        _set(port.loss.split, gain * s, gain * c)
        _set(port.loss.allpass, (1.0 - delay) / (1.0 + delay), 2.0 * sqrt(delay) / (1.0 + delay))
        _set(port.loss.join, s, c)


@inline
def tend_room(kernel: Record) -> None:
    """At each tick: follow the decay, in steps too small to hear."""
    room = kernel.room
    if room.decay != room.decay_goal:
        near = not room.ringing or abs(room.decay_goal - room.decay) < 1e-3
        room.decay = room.decay_goal if near else room.decay + 0.03 * (room.decay_goal - room.decay)
        _tune(room, kernel.rate)


@routine
def reverberate(kernel: Record, frames: int) -> None:
    """Take the room's input, and add its sound to the kernel's left and right."""
    room, ring, ports = kernel.room, kernel.line_length, kernel.room.ports
    for frame in range(frames):
        left, right = room.left[frame], room.right[frame]
        room.left[frame] = room.right[frame] = 0.0
        if not room.ringing and left == 0.0 and right == 0.0:
            continue
        head, pressure, stirring = kernel.now + frame, word(0), word(0)
        for index in range(ROOM_PORTS):
            port, cells = ports[index], _cells_at(kernel, room.lines + index * ring * _CELL_BYTES, ring)
            wave, port.stored = shelf(
                port.loss, gather(cells, (head - port.length) & (ring - 1)), port.stored
            )
            heard = _WET / _FULL_SCALE * total(to_reals(wave) * port.signs)
            kernel.left[frame] += heard if index % 2 == 0 else 0.0
            kernel.right[frame] += heard if index % 2 else 0.0
            sent = ports[ROOM_PORTS - 1 - index].signs * (0.5 * _FULL_SCALE * (left if index < 2 else right))
            port.arriving = saturate(wave + to_words(clamp(sent, -WAVE_MAX, WAVE_MAX)))
            pressure += port.arriving
        for index in range(ROOM_PORTS):
            port, cells = ports[index], _cells_at(kernel, room.lines + index * ring * _CELL_BYTES, ring)
            leaving = settle(word(ONE // 2) * pressure - ONE * port.arriving)
            cells[head & (ring - 1)] = rolled(leaving, _NEIGHBOURS[index])
            stirring |= leaving | port.stored
        # A whole ring of zeros has to be written, since the room may wake at any place in it.
        room.ringing = ring if bits_of(widen(stirring) != 0) else max(room.ringing - 1, 0)
