"""The parts of a display's state. Each changes only itself, and none does I/O or knows the display."""
