import numpy as np


class Loudspeaker:
    """A JACK client that PortAudio lists as a stereo output, and that keeps what its left side is sent."""

    name = "loudspeaker"

    def __init__(self, server):
        client = server.client(self.name)
        self._left = client.inports.register("left")
        client.inports.register("right")
        self._blocks = [np.zeros(0, np.float32)]
        client.set_process_callback(lambda frames: self._blocks.append(self._left.get_array().copy()))
        client.activate()

    @property
    def is_connected(self):
        return bool(self._left.number_of_connections)

    def sound(self):
        """Without the silence before and after."""
        return np.trim_zeros(np.concatenate(self._blocks[:]))

    def forget(self):
        del self._blocks[1:]
