"""Audio files, one above another: ``.venv/bin/python -m benchmarks.spectrogram OUT.png FILE...``."""

import sys

import numpy as np
import soundfile
from matplotlib.figure import Figure
from scipy import signal

TOP_HZ, RANGE_DB = 8000, 90


def main(picture: str, *files: str) -> None:
    figure = Figure(figsize=(16, 4 * len(files)), layout="constrained")
    axes = figure.subplots(2 * len(files), height_ratios=[3, 1] * len(files))
    for file, above, below in zip(files, axes[::2], axes[1::2], strict=True):
        samples, rate = soundfile.read(file, always_2d=True)
        hz, times, power = signal.spectrogram(samples.mean(axis=1), rate, "blackmanharris", 4096, 3072)
        levels = 10 * np.log10(power[hz < TOP_HZ] + 1e-30)
        extent = (0, times[-1], 0, TOP_HZ)
        above.imshow(
            levels, "magma", origin="lower", aspect="auto", extent=extent, vmin=levels.max() - RANGE_DB
        )
        above.set(title=file.replace("$", r"\$"), ylabel="Hz")
        below.plot(times, 10 * np.log10(power.sum(axis=0) * hz[1] + 1e-30))
        below.set(xlim=extent[:2], ylim=(-80, 0), xlabel="s", ylabel="dBFS")
    figure.savefig(picture)


if __name__ == "__main__":
    main(*sys.argv[1:])
