"""Playing in real time: the audio device, the player's process and the recorder."""
