"""An output that is no part of the desktop."""

from lumadrivers.desktop import Output


class NonDesktopOutput(Output):
    """A headset's output. It is listed, on or off, so that the monitor on it is left alone too."""
