"""The X server's outputs, followed through mode changes, rotations and sleep."""

import contextlib
from collections.abc import Callable, Iterator
from typing import Any

from Xlib import X
from Xlib.ext import dpms, randr, screensaver
from Xlib.protocol import rq

from lumadrivers.alarm import Settling
from lumadrivers.desktop import NonDesktopOutput, Output
from lumadrivers.desktop.windows import Stack
from lumadrivers.desktop.x11.area import Area
from lumadrivers.desktop.x11.capture import X11Capture
from lumadrivers.desktop.x11.connection import Connection
from lumadrivers.desktop.x11.damage import DamageWatcher
from lumadrivers.desktop.x11.ramp import RandrRamp
from lumadrivers.desktop.x11.user import UserWatcher
from lumadrivers.desktop.x11.windows import WindowList
from lumadrivers.errors import DriverError, Stalled

_PATIENCE_S = 0.2
_MOST_EDID_WORDS = 8192


class X11Desktop:
    why_no_focus = ""

    def __init__(
        self,
        display_name: str,
        on_change: Callable[[], None],
        on_wake: Callable[[], None],
        on_lost: Callable[[], None],
    ) -> None:
        self._on_wake = on_wake
        self._captures: dict[tuple[str, Area], X11Capture] = {}
        self._ramps: dict[int, RandrRamp] = {}
        self._areas: dict[str, Area] = {}
        self._windows: WindowList | None = None
        self._on_windows: Callable[[], None] | None = None
        self._connection = Connection(display_name, self._on_event, on_lost)
        self._layout = Settling(self._connection.loop, on_change)
        self._watcher = DamageWatcher(self._connection)
        user = self._user = UserWatcher(self._connection)
        self.watch_user, self.focus = user.watch, user.focus
        self.await_user = user.await_user
        with self._connection.requests() as display:
            self._has_randr = display.has_extension("RANDR") and _has_crtcs(display.xrandr_query_version())
            self._connection.root.change_attributes(event_mask=X.StructureNotifyMask)
            if self._has_randr:
                self._connection.root.xrandr_select_input(
                    randr.RRScreenChangeNotifyMask
                    | randr.RRCrtcChangeNotifyMask
                    | randr.RROutputChangeNotifyMask
                )
            # DPMS has no events that every server sends, but it starts and ends the screen saver.
            if display.has_extension("MIT-SCREEN-SAVER"):
                self._connection.root.screensaver_select_input(screensaver.NotifyMask)
            display.sync()
        with self._connection:
            self._connection.shortcut.allow_long_requests()  # for the largest ramps
        self._connection.shortcut.limit_waits(_PATIENCE_S)
        self._outputs: list[Output] = []
        self._asleep = False

    async def look(self) -> None:
        pass

    def outputs(self) -> list[Output]:
        with self._unless_stalled():
            self._outputs = self._list()
        return self._outputs

    def asleep(self) -> bool:
        with contextlib.suppress(DriverError), self._unless_stalled():
            self._asleep = self._is_asleep()
        return self._asleep

    def idle_s(self) -> float:
        with contextlib.suppress(DriverError), self._unless_stalled(), self._connection.requests() as display:
            if display.has_extension("MIT-SCREEN-SAVER"):
                return float(self._connection.root.screensaver_query_info().idle / 1000)
        return 0.0

    def watch_windows(self, on_change: Callable[[], None] | None) -> None:
        self._on_windows = on_change
        if self._windows and not on_change:
            self._windows.close()
            self._windows = None

    def windows(self) -> Stack | None:
        if self._on_windows and not self._windows:
            # A new connection would wait for a stalled server without end, so the old one asks first.
            with contextlib.suppress(DriverError), self._unless_stalled(), self._connection.requests():
                self._windows = WindowList(self._connection.name, _PATIENCE_S, self._tell_of_windows)
        return self._windows.windows(self._areas) if self._windows else None

    async def focused_output(self) -> str:
        with contextlib.suppress(DriverError):
            for place in self._user.places():
                shared = {name: area.overlap(place) for name, area in self._areas.items()}
                if sizes := {name: area.pixels for name, area in shared.items() if area}:
                    return max(sizes, key=sizes.__getitem__)
        return ""

    def close(self) -> None:
        self._layout.cancel()
        self.watch_windows(None)
        self._connection.close()

    def _tell_of_windows(self) -> None:
        if self._on_windows:
            self._on_windows()

    @contextlib.contextmanager
    def _unless_stalled(self) -> Iterator[None]:
        """What was last known stands meanwhile."""
        try:
            yield
        except Stalled:
            self._connection.when_answering(self._layout.begin)

    def _list(self) -> list[Output]:
        with self._connection.requests() as display:
            screen = Area.of(self._connection.root.get_geometry())
            numbers, self._areas = self._output_numbers(), {}
            if numbers:
                outputs = [output for number in numbers if (output := self._output(display, number, screen))]
            else:
                whole, self._areas = self._capture(display, "screen", screen), {"screen": screen}
                outputs = [Output("screen", why_no_ramp="the X server has no RandR 1.3", **whole)]
        in_use = {output.capture for output in outputs}
        self._captures = {key: capture for key, capture in self._captures.items() if capture in in_use}
        return outputs

    def _is_asleep(self) -> bool:
        with self._connection.requests() as display:
            if display.has_extension("DPMS") and display.has_extension("MIT-SCREEN-SAVER"):
                info = display.dpms_info()
                # Only under the screen saver, whose end is the one event that will tell of the waking.
                saving = self._connection.root.screensaver_query_info().state == screensaver.StateOn
                return bool(saving and info.state and info.power_level != dpms.DPMSModeOn)
        return False

    def _output_numbers(self) -> list[int]:
        if not self._has_randr:
            return []
        root = self._connection.root
        # The second call makes the server probe its connectors, which stutters: only when it never has.
        return list(
            root.xrandr_get_screen_resources_current().outputs or root.xrandr_get_screen_resources().outputs
        )

    def _output(self, display: Any, number: int, screen: Area) -> Output | None:
        info = display.xrandr_get_output_info(number, X.CurrentTime)
        name = info.name if isinstance(info.name, str) else info.name.decode(errors="replace")
        if any(_property(display, number, "non-desktop", 32)):
            return NonDesktopOutput(name, *_monitor_on(display, number))
        # With no desktop to rearrange them, an unplugged output keeps its CRTC.
        if info.connection == randr.Disconnected:
            return None
        area = info.crtc and screen.overlap(Area.of(display.xrandr_get_crtc_info(info.crtc, X.CurrentTime)))
        if not area:
            return None
        ramp, self._areas[name] = None, area
        if display.xrandr_get_crtc_gamma_size(info.crtc).size >= 2:
            ramp = self._ramps.get(info.crtc) or RandrRamp(self._connection, info.crtc)
            self._ramps[info.crtc] = ramp
        return Output(
            name,
            *_monitor_on(display, number),
            ramp=ramp,
            why_no_ramp="" if ramp else "the X server has no ramp for this output",
            **self._capture(display, name, area),
        )

    def _capture(self, display: Any, name: str, area: Area) -> dict[str, Any]:
        if not display.has_extension("DAMAGE"):
            return {"why_no_capture": "the X server has no DAMAGE"}
        capture = X11Capture(self._watcher, self._connection, area)
        return {"capture": self._captures.setdefault((name, area), capture)}

    def _on_event(self, event: Any) -> None:
        codes = self._connection.display.extension_event
        if self._user.takes(event):
            return
        if event.type == getattr(codes, "Notify", None) and event.state == screensaver.StateOff:
            self._connection.loop.call_soon(self._on_wake)
        # All else that we asked for is the layout or the screen saver.
        if event.type != X.MappingNotify:
            self._layout.begin()


def _has_crtcs(version: Any) -> bool:
    return bool((version.major_version, version.minor_version) >= (1, 3))


def _monitor_on(display: Any, output: int) -> tuple[int | None, bytes]:
    """The kernel's number for the connector, and the EDID."""
    connector_id = _property(display, output, "CONNECTOR_ID", 32)
    return connector_id[0] if connector_id else None, bytes(_property(display, output, "EDID", 8))


class _GetOutputProperty(randr.GetOutputProperty):
    """python-xlib's own reads every property as bytes, which cuts a 32-bit one to a quarter."""

    _reply = rq.Struct(
        rq.ReplyCode(),
        rq.Format("value", 1),
        rq.Card16("sequence_number"),
        rq.ReplyLength(),
        rq.Pad(8),
        rq.LengthOf("value", 4),
        rq.Pad(12),
        rq.PropertyData("value"),
    )


def _property(display: Any, output: int, name: str, bits: int) -> Any:
    """The items of an output's property; none if it is absent or has another width."""
    reply = _GetOutputProperty(
        display=display.display,
        opcode=display.display.get_extension_major("RANDR"),
        output=output,
        property=display.get_atom(name),
        type=X.AnyPropertyType,
        long_offset=0,
        long_length=_MOST_EDID_WORDS,
        delete=False,
        pending=False,
    )
    return reply.value[1] if reply.value and reply.value[0] == bits else ()
