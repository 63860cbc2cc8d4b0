"""The editor's colours. Amber is what can be edited, and teal is what the engine is doing."""

WINDOW = "#14161b"
PANEL = "#1c1f27"
WELL = "#0f1115"  # behind plots and fields
RAISED = "#2a2e39"
LINE = "#343947"
TEXT = "#e4e7ee"
DIM_TEXT = "#939bad"
ACCENT = "#f2a541"
LIVE = "#4fd1c5"
LIVE_OTHER = "#8f9dfb"  # beside LIVE: the returning wave, or the right channel
DANGER = "#f2645a"
