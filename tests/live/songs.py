import mido


def save_messages(path, timed, seconds):
    """A MIDI file of messages at their times in seconds."""
    track, before = mido.MidiTrack(), 0
    for time, message in [*timed, (seconds, mido.MetaMessage("end_of_track"))]:
        tick = round(time * 1000)
        track.append(message.copy(time=tick - before))
        before = tick
    mido.MidiFile(ticks_per_beat=500, tracks=[track]).save(path)
    return path
