"""A device of the kernel's backlight class: a laptop's panel, or a monitor that a kernel driver drives."""

import contextlib
import copy
import errno
import math
import os
import time
from dataclasses import replace
from pathlib import Path

from jeepney import DBusAddress

from lumadrivers.backlight import Awake, Reading, Scale, Tuning, require_awake
from lumadrivers.backlight.claims import believed_most
from lumadrivers.bus import logind
from lumadrivers.bus.blocking import BlockingConnection
from lumadrivers.bus.calls import PATIENCE_S, SYSTEM
from lumadrivers.errors import DriverError, NoAnswer, Unsupported, explain
from lumadrivers.sysfs import text

# Some firmware overflows near the top of the range, where the panel goes dark and `actual_brightness` falls.
# That attribute is often on another scale, so only a fall to under an eighth of the code is suspected.
_TOP, _TOP_STEP, _DARK = 0.9, 0.01, 1 / 8
_ACTUAL_LAG_S = 0.03
_ACTUAL_NOISE = 0.02


class SysfsBacklight:
    control = "backlight"
    wears = False
    _least_code = 1  # 0 switches some panels off
    _backwards = False  # so that 0 is its brightest

    def __init__(self, path: Path, awake: Awake) -> None:
        self.device = str(path)
        self._path = path
        self._brightness = path / "brightness"
        self._awake = awake
        self._logind = BlockingConnection(SYSTEM, PATIENCE_S)
        self._session: DBusAddress | None = None  # through which the last write went
        self._max_code = 0
        self._lit_code = 0  # the highest code in the top of the range that has proved to be lit
        self._true_most: int | None = None  # as the last write has found it
        self._shows_darkness = not self.wears  # by `actual_brightness`, for all that is known
        self._noted: tuple[int, int] | None = None  # a code, and the `actual_brightness` that came with it

    def read(self) -> Reading:
        require_awake(self._awake)
        max_code = self._max_code = self._number("max_brightness")
        if max_code <= self._least_code:
            raise Unsupported(f"the backlight {self._path.name} has no steps")
        bent = Scale.AMD if self._path.name.startswith("amdgpu_bl") else Scale.PERCEPTUAL
        code, true_most, self._true_most = min(self._code(), max_code), self._true_most, None
        return Reading(
            *(code, max_code, self._least_code),
            scale=bent if text(self._path / "scale") == "non-linear" else Scale.LINEAR,
            true_most=true_most,
            looks_dark=self._looks_dark(code),
            strayed=self._note_actual(code),
        )

    def tuned(self, tuning: Tuning) -> "SysfsBacklight":
        if tuning.darkest_code is None:
            return self
        twin = copy.copy(self)
        twin._backwards, twin._shows_darkness = True, False
        return twin

    def peek(self) -> int | None:
        """The kernel answers from memory."""
        value = text(self._brightness)
        return int(value) if value.isdecimal() and not self._looks_dark(int(value)) else None

    def write(self, code: int) -> int:
        require_awake(self._awake)
        code = self._write_lit(code if self._backwards else max(code, self._least_code))
        self._note_actual(code)
        return code

    def _note_actual(self, code: int) -> bool:
        """Return whether `actual_brightness` has moved by itself.

        On amdgpu it has another scale or curve, so it is compared with what it last was at this code.
        Only at the first look is there nothing but the code to go by.
        """
        actual = "" if self.wears else text(self._path / "actual_brightness")
        if not actual.isdecimal():
            return False
        (former_code, former), self._noted = self._noted or (code, code), (code, int(actual))
        return former_code == code and not math.isclose(int(actual), former, rel_tol=_ACTUAL_NOISE)

    def _write_lit(self, code: int) -> int:
        if self._is_lit_after_write(code):
            return code
        step, lowest = math.ceil(_TOP_STEP * self._max_code), math.ceil(_TOP * self._max_code)
        for lower in range(code - step, lowest - 1, -step):
            self._lit_code = 0
            if self._is_lit_after_write(lower):
                self._true_most = lower
                return lower
        self._shows_darkness = False  # it is low at every code, so it tells nothing
        self._set(code)
        return code

    def _is_lit_after_write(self, code: int) -> bool:
        self._set(code)
        if self._is_suspect(code) and code > self._lit_code:
            time.sleep(_ACTUAL_LAG_S)
        if self._looks_dark(code):
            return False
        self._lit_code = max(self._lit_code, code)
        return True

    def _is_suspect(self, code: int) -> bool:
        return self._shows_darkness and 0 < _TOP * self._max_code <= code

    def _looks_dark(self, code: int) -> bool:
        actual = text(self._path / "actual_brightness") if self._is_suspect(code) else ""
        return actual.isdecimal() and int(actual) < _DARK * code

    def _set(self, code: int) -> None:
        """logind lets the user whose session is in front set a backlight, with no udev rule."""
        if not (self._set_through(self._session, code) or self._set_through(self._front_session(), code)):
            try:
                descriptor = os.open(self._brightness, os.O_WRONLY | os.O_TRUNC | os.O_CLOEXEC)
                with os.fdopen(descriptor, "w") as file:
                    file.write(str(code))
            except OSError as error:
                raise explain(error, f"the backlight {self._path.name}") from error

    def require_access(self) -> None:
        """Raise what a write would, without making one."""
        session = self._front_session()
        active, seat, user = (
            self._logind.get(session, name, start=True) for name in ("Active", "Seat", "User")
        )
        by_logind = active and seat and seat[0] and user and user[0] == os.getuid()
        if not (by_logind or os.access(self._brightness, os.W_OK)):
            raise explain(OSError(errno.EACCES, ""), f"the backlight {self._path.name}")

    def _code(self) -> int:
        return self._number("brightness")  # on amdgpu, actual_brightness is on another scale

    def _number(self, name: str) -> int:
        value = text(self._path / name)
        if not value.isdecimal():
            raise NoAnswer(f"the backlight {self._path.name} gives no {name}")
        return int(value)

    def _set_through(self, session: DBusAddress | None, code: int) -> bool:
        if session:
            self._session = None
            with contextlib.suppress(DriverError):
                self._logind.call(
                    session, "SetBrightness", "ssu", "backlight", self._path.name, code, start=True
                )
                self._session = session
        return self._session is not None

    def _front_session(self) -> DBusAddress:
        own_seat = self._logind.get(logind.session(), "Seat", start=True)
        front = self._logind.get(logind.seat_of(own_seat), "ActiveSession", start=True)
        return logind.session(front[1]) if front and front[1] != logind.NOWHERE else logind.session()


class DdcciBacklight(SysfsBacklight):
    """An external monitor under the ddcci kernel driver, so each write is a DDC/CI write."""

    wears = True
    _least_code = 0
    _seen: tuple[int, int] | None = None  # brightness and actual_brightness, as last read
    _believed = _highest = 0

    def read(self) -> Reading:
        """The kernel passes the monitor's figures on as they are."""
        claimed = super().read()
        self._highest = max(self._highest, self._believed)
        most = believed_most(claimed.max_code, self._highest)
        return replace(claimed, code=self._believed if self._believed <= most else None, max_code=most)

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
