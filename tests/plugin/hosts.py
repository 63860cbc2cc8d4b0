"""What the three hosts have in common, and the VST3's, which is pedalboard."""

import numpy as np

import synth
from synth.plugin.controls import CONTROLS
from synth.plugin.numbering import NUMBERS

SYMBOLS = ["preset", *(control.symbol for control in CONTROLS)]


def engine_plays(preset, rate, messages, frames, **options):
    """``messages`` are (frame, message)."""
    engine = synth.Engine(preset, rate, **options)
    for frame, message in messages:
        engine.send(message, frame)
    return engine.render(frames)


class Host:
    """One active instance of the plugin. ``labels`` has the names in its list of presets, by number."""

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.close()

    def choose(self, name):
        self.set("preset", next(number for number, label in self.labels.items() if label == name))
        return self

    def play(self, messages, frames, block=256):
        """Goes on from where it was, and gives (frames, 2)."""
        blocks = {}
        for frame, message in sorted(messages, key=lambda each: each[0]):
            data = message if isinstance(message, bytes) else bytes(message.bytes())
            blocks.setdefault(frame // block, []).append((frame % block, data))
        starts = enumerate(range(0, frames, block))
        return np.concatenate([self.run(blocks.get(n, []), min(block, frames - at)) for n, at in starts])


class Vst3(Host):
    """Pedalboard rounds what its attributes are set to, so this sets the parameters themselves."""

    def __init__(self, folder, rate=48000):
        import pedalboard

        self.plugin = pedalboard.load_plugin(str(folder / "Waveloom.vst3"))
        self.rate = rate

    def close(self):
        self.plugin = None

    def _parameter(self, symbol):
        return self.plugin._get_parameter(symbol.replace("_", " ").capitalize())

    def _range(self, symbol):
        reach = {control.symbol: control.maximum for control in CONTROLS}.get(symbol)
        return (-reach, reach) if reach else (0, NUMBERS - 1)

    @property
    def labels(self):
        preset = self._parameter("preset")
        return {number: preset.get_text_for_raw_value(number / (NUMBERS - 1)) for number in range(NUMBERS)}

    @property
    def latency(self):
        return self.plugin.reported_latency_samples

    def set(self, symbol, value):
        low, high = self._range(symbol)
        self._parameter(symbol).raw_value = (value - low) / (high - low)

    def get(self, symbol):
        low, high = self._range(symbol)
        return round(low + self._parameter(symbol).raw_value * (high - low), 4)

    def play(self, messages, frames, block=256):
        ordered = sorted(messages, key=lambda each: each[0])
        timed = [(bytes(message.bytes()), (frame + 0.25) / self.rate) for frame, message in ordered]
        seconds = (frames + 0.5) / self.rate
        return self.plugin(timed, duration=seconds, sample_rate=self.rate, buffer_size=block, reset=False).T

    def restart(self, rate):
        self.plugin.reset()
        self.rate = rate

    def save(self):
        return self.plugin.raw_state

    def load(self, state):
        self.plugin.raw_state = state
