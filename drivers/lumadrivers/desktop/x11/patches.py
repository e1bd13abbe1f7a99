"""A window on one output that shows test patches, and keeps the screen from blanking."""

import contextlib
import math
from collections.abc import Iterator

import Xlib.error
from Xlib import X
from Xlib.protocol import rq

from lumadrivers.desktop.x11.area import Area
from lumadrivers.desktop.x11.connection import open_display
from lumadrivers.errors import Gone

_PATCH_SHARE = 0.1  # of the output's pixels, as DICOM asks
_SMALL_WINDOW = 1.4  # times the patch's side


class _Suspend(rq.Request):
    """MIT-SCREEN-SAVER 1.1: no saver and no DPMS, for as long as this client is connected."""

    _request = rq.Struct(rq.Card8("opcode"), rq.Opcode(5), rq.RequestLength(), rq.Card32("suspend"))


class PatchWindow:
    """With `whole`, it covers the output. Without, it leaves room for a terminal. `show` makes it appear."""

    def __init__(self, display_name: str, output: str, whole: bool) -> None:
        self._whole = whole
        self._display = open_display(display_name, windows_only=True)
        with self._requests():
            screen, self._output = self._display.screen(), self._area(output)
            width, height = self._output.width, self._output.height
            self._side = min(round(math.sqrt(_PATCH_SHARE * width * height)), width, height)
            nothing = screen.root.create_pixmap(1, 1, 1)
            nothing.fill_rectangle(nothing.create_gc(foreground=0), 0, 0, 1, 1)
            hidden = nothing.create_cursor(nothing, (0, 0, 0), (0, 0, 0), 0, 0)
            self._colours = screen.default_colormap
            # Two windows whose backgrounds are the colours: the server itself repaints them when uncovered.
            self._surround = screen.root.create_window(
                0, 0, 1, 1, 0, X.CopyFromParent, override_redirect=True, background_pixel=0, cursor=hidden
            )
            self._centre = self._surround.create_window(0, 0, self._side, self._side, 0, X.CopyFromParent)
            self._centre.map()
            if saver := self._display.query_extension("MIT-SCREEN-SAVER"):
                _Suspend(display=self._display.display, opcode=saver.major_opcode, suspend=1)
            self._display.force_screen_saver(X.ScreenSaverReset)

    def show(self, colour: tuple[int, int, int], surround: int, leave_room: bool = False) -> None:
        area, side, whole = self._output, self._side, self._whole and not leave_room
        width, height = (area.width, area.height) if whole else (round(side * _SMALL_WINDOW),) * 2
        x, y = area.x + (area.width - width) // 2, area.y + (area.height - height) // 2
        with self._requests():
            for window, levels in ((self._surround, (surround,) * 3), (self._centre, colour)):
                window.change_attributes(
                    background_pixel=self._colours.alloc_color(*(257 * each for each in levels)).pixel
                )
                window.clear_area()
            self._surround.configure(x=x, y=y, width=width, height=height, stack_mode=X.Above)
            self._centre.configure(x=(width - side) // 2, y=(height - side) // 2)
            self._surround.map()

    def hide(self) -> None:
        with self._requests():
            self._surround.unmap()

    def close(self) -> None:
        with contextlib.suppress(Xlib.error.ConnectionClosedError, OSError):
            self._display.close()

    def _area(self, name: str) -> Area:
        root = self._display.screen().root
        numbers = (
            root.xrandr_get_screen_resources_current().outputs if self._display.has_extension("RANDR") else []
        )
        infos = (self._display.xrandr_get_output_info(number, X.CurrentTime) for number in numbers)
        crtcs = {info.name: info.crtc for info in infos if info.crtc}
        areas = {
            each: Area.of(self._display.xrandr_get_crtc_info(crtc, X.CurrentTime))
            for each, crtc in crtcs.items()
        }
        if name in areas:
            return areas[name]
        # An older XWayland makes up its own names, but keeps the compositor's layout.
        found = [area for each, area in areas.items() if str(each).startswith("XWAYLAND")]
        if len(found) > 1:
            from lumadrivers.desktop.wayland.places import place_of

            place = place_of(name)
            found = [area for area in found if place and (area.x, area.y) == place[:2]]
        if found:
            return found[0]
        raise Gone(f"this X server has no output {name}: run it on the desktop that the service drives")

    @contextlib.contextmanager
    def _requests(self) -> Iterator[None]:
        try:
            yield
            self._display.sync()
        except (Xlib.error.ConnectionClosedError, Xlib.error.XError, OSError) as error:
            raise Gone("the X server is gone, or refuses the patch window") from error
