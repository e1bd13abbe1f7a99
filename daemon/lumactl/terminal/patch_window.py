"""A canvas on one display, which also carries a question wherever it hides the terminal."""

import contextlib
import signal
from collections.abc import Iterator

from lumactl.errors import CommandError
from lumactl.measuring.calibrated import Calibrated
from lumactl.qa.patterns import Pixels, captioned
from lumad.wording import printable
from lumad.xdg import runtime_folder
from lumadrivers.canvas import Canvas, open_canvas
from lumadrivers.errors import DriverError


class PatchWindow:
    def __init__(self, canvas: Canvas) -> None:
        self.canvas, self.size = canvas, canvas.size
        self._pixels: Pixels | None = None

    def show(self, pixels: Pixels | None) -> None:
        self._pixels = pixels
        self.canvas.hide() if pixels is None else self.canvas.show(pixels)

    def caption(self, text: str) -> None:
        """Until the next `show`, and only if the picture hides the terminal."""
        pixels = self._pixels
        if pixels is not None and (pixels.shape[1::-1] == self.size or not self.canvas.leaves_room):
            self.canvas.show(captioned(pixels, printable(text)))


@contextlib.contextmanager
def patch_window_on(display: Calibrated) -> Iterator[PatchWindow]:
    """Meanwhile Ctrl-C raises KeyboardInterrupt, so that the terminal and the meter are left in order.

    So does Ctrl-Z, which would leave the picture over the terminal.
    """
    if not display.status["output"]:
        raise CommandError(f"the desktop shows nothing on {display.title}: see `lumactl status`")
    with contextlib.ExitStack() as stack:
        for number in (signal.SIGINT, signal.SIGTSTP):
            stack.callback(signal.signal, number, signal.signal(number, signal.default_int_handler))
        try:
            canvas = open_canvas(display.status["output"], runtime_folder())
        except DriverError as error:
            raise CommandError(str(error)) from error
        yield PatchWindow(stack.enter_context(contextlib.closing(canvas)))
