"""Waiting for a player to come to some state, however long a busy machine takes."""

from tests.jack_rig import wait_for


def wait_for_voices(player, count):
    wait_for(lambda: player.status().voices == count, f"{count} voices")


def wait_for_notice(player, words):
    return wait_for(lambda: [notice for notice in player.notices() if words in notice], repr(words))[0]


def wait_while_playing(player, seconds):
    until = player.status().seconds + seconds
    wait_for(lambda: player.status().seconds >= until)


def has_ended(pid):
    """Also true of an orphan that nothing has collected."""
    try:
        with open(f"/proc/{pid}/stat") as file:
            return file.read().rpartition(") ")[2].startswith("Z")
    except (FileNotFoundError, ProcessLookupError):
        return True
