"""The functions that the core of the kernel exports."""

from synth.kernel.callback import callback
from synth.kernel.entry import process
from synth.kernel.jack_midi import jack_process
from synth.kernel.network import run_network
from synth.kernel.observer import observe
from synth.kernel.rings import pull, push

FUNCTIONS = {
    each.__name__: each for each in (process, callback, push, pull, observe, jack_process, run_network)
}
