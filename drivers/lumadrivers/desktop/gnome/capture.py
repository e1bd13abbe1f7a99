"""One output's frames, which the Shell extension samples and sends."""

import numpy as np

from lumadrivers.desktop import FRAME_INTERVAL_S, WHITE, OnFailure, OnFrame, Pixels
from lumadrivers.desktop.gnome.extension import Extension
from lumadrivers.errors import NoAnswer


class ShellCapture:
    method = "gnome-shell"

    def __init__(self, extension: Extension, output: str) -> None:
        self._extension = extension
        self._output = output
        self._callbacks: tuple[OnFrame, OnFailure] | None = None
        self._pixels: Pixels | None = None
        self._brightest = WHITE
        self._looked = False  # closely, since the last frame

    def start(self, on_frame: OnFrame, on_failure: OnFailure, interval_s: float = FRAME_INTERVAL_S) -> None:
        self._callbacks, self._brightest = (on_frame, on_failure), WHITE
        self._extension.send("WatchFrames", "sb", self._output, True)
        self.pace(interval_s)

    def pace(self, interval_s: float) -> None:
        self._extension.send("PaceFrames", "su", self._output, round(1000 * interval_s))

    def stop(self) -> None:
        self._callbacks = self._pixels = None
        self._extension.send("WatchFrames", "sb", self._output, False)

    def brightest(self) -> int:
        """Gives the last answer, and asks anew. An answer that differs brings the frame again."""
        if not self._looked:
            self._looked = True
            self._extension.send("LookClosely", "s", self._output)
        return self._brightest

    def on_frame(self, columns: int, rows: int, rgba: bytes) -> None:
        if not rgba or len(rgba) != 4 * columns * rows:
            self.on_failure("its sample has the wrong size")
        elif self._callbacks:
            self._pixels = np.frombuffer(rgba, np.uint8).reshape(rows, columns, 4)[..., :3]
            self._looked = False
            self._callbacks[0](self._pixels)

    def on_brightest(self, level: int) -> None:
        before, self._brightest = self._brightest, level
        if level != before and self._callbacks and self._pixels is not None:
            self._callbacks[0](self._pixels)

    def on_failure(self, cause: str) -> None:
        if self._callbacks:
            first_line = cause.partition("\n")[0]
            self._callbacks[1](NoAnswer(f"the Shell extension cannot read the picture: {first_line}"))
