"""One CRTC's ramp, through Mutter's DisplayConfig."""

import contextlib
import time
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from lumadrivers.desktop import Table, plain_table
from lumadrivers.desktop.gnome.night_light import NightLight
from lumadrivers.errors import NoAnswer

_MOST_MARKS = 16
_FRESH_S = 0.5
_ASSUMED_SIZE = 1024  # Mutter fits a table of any size to the CRTC
_SAME = 64  # two tables that differ by no more are one, rounded differently
_LEAST_TOP = 4096  # a channel that Night Light has taken further down has lost its shape


class MutterRamp:
    """Mutter loads the profile's table anew at each change of layout and each step of Night Light.

    That is no rival's doing, so a read that finds it puts our table back.

    Mutter keeps a table after its client has gone, so a later run must tell ours from a profile's.
    Their checksums stand in a file of the runtime folder, which is in memory and ends with the session.
    """

    method = "mutter"
    polled = False

    def __init__(self, output: str, call: Callable[..., Any], night_light: NightLight, folder: Path) -> None:
        """`call` takes a method, and the signature and arguments that follow the serial and the CRTC."""
        self.key = f"mutter/{output}"
        self._call = call
        self._night_light = night_light
        self._path = folder / f"lumad-ramp-{zlib.crc32(output.encode()):08x}"
        self._ours: Table | None = None  # that should be in force
        self._profile: Table | None = None  # Mutter's own table, without Night Light
        self._seen: Table | None = None  # by the service, at its last read
        self._stale_s = 0.0
        self._lent = _recall(self._path)[-_MOST_MARKS:]
        self._last: list[int] = []
        self._white_path = self._path.with_suffix(".white")
        self._white = _recall(self._white_path)  # the top of each channel in Mutter's last table

    def read(self) -> Table:
        """A fade reads before each step, and a table takes milliseconds to cross the bus."""
        if self._seen is None or time.monotonic() >= self._stale_s:
            self._seen = self._defended()
        return self._seen

    def defend(self) -> bool:
        """Put our table back if Mutter has replaced it. True if there is a new one for the service."""
        if self._seen is None or np.array_equal(self._defended(), self._seen):
            return False
        self._stale_s = 0.0
        return True

    def baseline_of(self, table: Table) -> Table:
        """Until a day has shown the profile, the table's shape stands for it, with the panel's own white."""
        if not self._night_light.kelvin:
            self._profile = table
        elif self._profile is None or self._profile.shape != table.shape:
            rows = [row if row[-1] >= _LEAST_TOP else table[0] for row in table]
            self._profile = _scaled(np.array(rows), [65535] * 3)
        return self._profile

    def load(self, table: Table) -> None:
        # The mark goes first and covers both tables, in case we die between the two.
        self._last = [*self._last[-1:], zlib.crc32(table.tobytes())]
        self._mark()
        self._set(table)
        self._ours = self._seen = table

    def is_ours(self, table: Table) -> bool:
        return zlib.crc32(table.tobytes()) in (*self._lent, *self._last)

    def lend(self, table: Table) -> None:
        self._lent = [*self._lent, zlib.crc32(table.tobytes())][-_MOST_MARKS:]
        self._mark()

    def release(self, baseline: Table) -> None:
        """At night the baseline gets Night Light's tint back."""
        self._ours = self._seen = None
        self._set(
            _scaled(baseline, self._white) if self._night_light.kelvin and len(self._white) == 3 else baseline
        )
        self._last = []
        self._mark()

    def _defended(self) -> Table:
        table, self._stale_s = self._get(), time.monotonic() + _FRESH_S
        if self.is_ours(table):
            return table
        if table[:, -1].tolist() != self._white:
            self._white = table[:, -1].tolist()
            _note(self._white_path, self._white)
        if self._ours is not None and (self._night_light.kelvin or self._is_profile(table)):
            self._set(self._ours)
            return self._ours
        self._ours = None
        return table

    def _is_profile(self, table: Table) -> bool:
        profile = self._profile
        return (
            profile is not None
            and profile.shape == table.shape
            and bool(np.abs(profile.astype(int) - table).max() <= _SAME)
        )

    def _get(self) -> Table:
        """A CRTC has no table until one is loaded, and then shows the picture as it is."""
        rows = self._call("GetCrtcGamma", "")
        if not any(rows):
            return plain_table(_ASSUMED_SIZE)
        if len({len(row) for row in rows}) != 1 or len(rows[0]) < 2:
            raise NoAnswer("Mutter has no ramp for this output")
        return np.array(rows, np.uint16)

    def _set(self, table: Table) -> None:
        self._call("SetCrtcGamma", "aqaqaq", *table.tolist())

    def _mark(self) -> None:
        _note(self._path, [*self._lent, *self._last])


def _scaled(table: Table, white: list[int]) -> Table:
    shares = np.minimum(table / np.maximum(table[:, -1:], 1), 1)
    scaled: Table = np.rint(shares * np.array(white)[:, None]).astype(np.uint16)
    return scaled


def _note(path: Path, numbers: list[int]) -> None:
    with contextlib.suppress(OSError):
        path.write_text(" ".join(map(str, numbers)))


def _recall(path: Path) -> list[int]:
    with contextlib.suppress(OSError, ValueError):
        return [int(word) for word in path.read_text().split()]
    return []
