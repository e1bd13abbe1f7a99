"""A device of the kernel's backlight class: a laptop's panel, or a monitor that a kernel driver drives."""

import errno
import os
from pathlib import Path
from typing import Any

from jeepney import DBusAddress, MessageType, Properties, new_method_call
from jeepney.io.blocking import open_dbus_connection

from lumadrivers.backlight import Awake, Reading, require_awake
from lumadrivers.errors import NoAnswer, Unsupported, explain
from lumadrivers.sysfs import text

_SESSION = DBusAddress(
    "/org/freedesktop/login1/session/auto", "org.freedesktop.login1", "org.freedesktop.login1.Session"
)
_LOGIND_PATIENCE_S = 2.0


class SysfsBacklight:
    control = "backlight"
    wears = False
    _least_code = 1  # 0 switches some panels off

    def __init__(self, path: Path, awake: Awake) -> None:
        self.device = str(path)
        self._path = path
        self._brightness = path / "brightness"
        self._awake = awake
        self._logind: Any = None

    def read(self) -> Reading:
        require_awake(self._awake)
        max_code = self._number("max_brightness")
        if max_code <= self._least_code:
            raise Unsupported(f"the backlight {self._path.name} has no steps")
        perceptual = text(self._path / "scale") == "non-linear"
        return Reading(min(self._code(), max_code), max_code, self._least_code, perceptual=perceptual)

    def peek(self) -> int | None:
        """The kernel answers from memory."""
        value = text(self._brightness)
        return int(value) if value.isdecimal() else None

    def write(self, code: int) -> int:
        require_awake(self._awake)
        code = max(code, self._least_code)
        # logind lets the user at the seat set a backlight with no udev rule.
        message = new_method_call(_SESSION, "SetBrightness", "ssu", ("backlight", self._path.name, code))
        if self._call_logind(message) is None:
            try:
                descriptor = os.open(self._brightness, os.O_WRONLY | os.O_TRUNC | os.O_CLOEXEC)
                with os.fdopen(descriptor, "w") as file:
                    file.write(str(code))
            except OSError as error:
                raise explain(error, f"the backlight {self._path.name}") from error
        return code

    def require_access(self) -> None:
        """Raise what a write would, without making one."""
        active = self._call_logind(Properties(_SESSION).get("Active"))
        seat = self._call_logind(Properties(_SESSION).get("Seat"))
        if not (active and active[0][1] and seat and seat[0][1][0]) and not os.access(
            self._brightness, os.W_OK
        ):
            raise explain(OSError(errno.EACCES, ""), f"the backlight {self._path.name}")

    def __del__(self) -> None:
        self._hang_up()

    def _code(self) -> int:
        return self._number("brightness")  # on amdgpu, actual_brightness is on another scale

    def _number(self, name: str) -> int:
        value = text(self._path / name)
        if not value.isdecimal():
            raise NoAnswer(f"the backlight {self._path.name} gives no {name}")
        return int(value)

    def _call_logind(self, message: Any) -> Any:
        """The reply's body, or None for any failure."""
        try:
            self._logind = self._logind or open_dbus_connection("SYSTEM")
            reply = self._logind.send_and_get_reply(message, timeout=_LOGIND_PATIENCE_S)
        except (OSError, ValueError, RuntimeError):
            self._hang_up()
            return None
        return reply.body if reply.header.message_type is MessageType.method_return else None

    def _hang_up(self) -> None:
        if self._logind:
            self._logind.close()
            self._logind = None


class DdcciBacklight(SysfsBacklight):
    """An external monitor under the ddcci kernel driver, so each write is a DDC/CI write."""

    wears = True
    _least_code = 0
    _seen: tuple[int, int] | None = None  # brightness and actual_brightness, as last read
    _believed = 0

    def write(self, code: int) -> int:
        self._believed = super().write(code)
        self._seen = self._both()
        return self._believed

    def _code(self) -> int:
        """`brightness` is the last request, and `actual_brightness` asks the monitor: the newer counts."""
        before, self._seen = self._seen, self._both()
        if before is None or self._seen[1] != before[1]:
            self._believed = self._seen[1]
        elif self._seen[0] != before[0]:
            self._believed = self._seen[0]
        return self._believed

    def _both(self) -> tuple[int, int]:
        request, answers = self._number("brightness"), (self._path / "actual_brightness").exists()
        return request, self._number("actual_brightness") if answers else request
