"""The canvas on X11: a window that no manager handles, and that leaves the keyboard with the terminal."""

import contextlib
import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
import Xlib.error
from Xlib import X
from Xlib.protocol import rq

from lumadrivers.canvas import ENTER
from lumadrivers.desktop import Pixels
from lumadrivers.desktop.x11.area import Area
from lumadrivers.desktop.x11.connection import open_display
from lumadrivers.errors import Gone, Unsupported

_FIRST_BUTTON = 1


class _Suspend(rq.Request):
    """MIT-SCREEN-SAVER 1.1: no saver and no DPMS, for as long as this client is connected."""

    _request = rq.Struct(rq.Card8("opcode"), rq.Opcode(5), rq.RequestLength(), rq.Card32("suspend"))


class X11Canvas:
    leaves_room = True

    def __init__(self, display_name: str, output: str) -> None:
        self._display = open_display(display_name)
        with self._requests():
            screen, self._area = self._display.screen(), self._area_of(output)
            if (depth := screen.root_depth) not in (24, 30):
                raise Unsupported(f"the X server has {depth} bits a pixel, and patches need 24 or 30")
            self.size, self._depth = (self._area.width, self._area.height), depth
            nothing = screen.root.create_pixmap(1, 1, 1)
            nothing.fill_rectangle(nothing.create_gc(foreground=0), 0, 0, 1, 1)
            hidden = nothing.create_cursor(nothing, (0, 0, 0), (0, 0, 0), 0, 0)
            self._window = screen.root.create_window(
                *(0, 0, 1, 1, 0, X.CopyFromParent),
                override_redirect=True,
                cursor=hidden,
                event_mask=X.ButtonPressMask,
            )
            self._pen = self._window.create_gc(graphics_exposures=False)
            if saver := self._display.query_extension("MIT-SCREEN-SAVER"):
                _Suspend(display=self._display.display, opcode=saver.major_opcode, suspend=1)
            self._display.force_screen_saver(X.ScreenSaverReset)

    def show(self, pixels: Pixels) -> None:
        """The picture is the window's background, which the server itself repaints when it is uncovered."""
        area, (height, width) = self._area, pixels.shape[:2]
        with self._requests():
            pixmap = self._upload(pixels)
            self._window.change_attributes(background_pixmap=pixmap)
            pixmap.free()
            x, y = area.x + (area.width - width) // 2, area.y + (area.height - height) // 2
            self._window.configure(x=x, y=y, width=width, height=height, stack_mode=X.Above)
            self._window.clear_area()
            self._window.map()

    def hide(self) -> None:
        with self._requests():
            self._window.unmap()

    def fileno(self) -> int:
        return int(self._display.fileno())

    def typed(self) -> list[str]:
        with self._requests():
            events = [self._display.next_event() for _ in range(self._display.pending_events())]
        return [ENTER for each in events if each.type == X.ButtonPress and each.detail == _FIRST_BUTTON]

    def close(self) -> None:
        with contextlib.suppress(Xlib.error.ConnectionClosedError, OSError):
            self._display.close()

    def _upload(self, pixels: Pixels) -> Any:
        """Of equal rows, one is sent, and the server copies it."""
        (height, width), bits = pixels.shape[:2], self._depth // 3
        pixmap, rows = self._window.create_pixmap(width, height, self._depth), pixels.reshape(height, -1)
        changes = np.flatnonzero((rows[1:] != rows[:-1]).any(axis=1)) + 1
        for top, bottom in itertools.pairwise([0, *changes.tolist(), height]):
            red, green, blue = np.rint(pixels[top].T * ((2**bits - 1) / 255)).astype("<u4")
            words = red << 2 * bits | green << bits | blue
            pixmap.put_image(self._pen, 0, top, width, 1, X.ZPixmap, self._depth, 0, words.tobytes())
            done = 1
            while top + done < bottom:
                pixmap.copy_area(
                    self._pen, pixmap, 0, top, width, min(done, bottom - top - done), 0, top + done
                )
                done *= 2
        return pixmap

    def _area_of(self, name: str) -> Area:
        display, root = self._display, self._display.screen().root
        numbers = root.xrandr_get_screen_resources_current().outputs if display.has_extension("RANDR") else []
        for info in (display.xrandr_get_output_info(number, X.CurrentTime) for number in numbers):
            if info.name == name and info.crtc:
                return Area.of(display.xrandr_get_crtc_info(info.crtc, X.CurrentTime))
        raise Gone(f"this X server has no output {name}: run it on the desktop that the service drives")

    @contextlib.contextmanager
    def _requests(self) -> Iterator[None]:
        try:
            yield
            self._display.sync()
        except (Xlib.error.ConnectionClosedError, Xlib.error.XError, OSError) as error:
            raise Gone("the X server is gone, or refuses the patch window") from error
