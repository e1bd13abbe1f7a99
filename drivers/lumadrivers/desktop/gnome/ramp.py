"""One CRTC's ramp, through Mutter's DisplayConfig.

Mutter's calibration session would keep its own tables away. It is not used, because unplugging a monitor
during such a session crashes GNOME 50 and 51.
"""

import asyncio
import contextlib
import math
import time
import zlib
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any

import numpy as np

from lumadrivers.desktop import Ramp, Table, are_alike, checksum_of, plain_table
from lumadrivers.desktop.arrival import Arrival
from lumadrivers.desktop.layer import Host
from lumadrivers.desktop.night_light import NightLight
from lumadrivers.errors import DriverError, NoAnswer

_MOST_MARKS = 16
_FRESH_S = 0.5  # a fade looks before each step, and a table takes milliseconds to cross the bus
_ASSUMED_SIZE = 1024  # Mutter fits a table of any size to the CRTC
_SAME = 64  # two tables that differ by no more are one, rounded differently
_SAME_SHAPE = 256  # the same, once a tint is taken out
_LAG_S = 5.0
_LEAST_TOP = 4096  # a channel that Night Light has taken further down has lost its shape


class MutterRamp(Ramp):
    """Mutter loads the profile's table anew at each change of layout and each step of Night Light.

    That is no rival's doing, so a look that finds it puts our table back. One task makes all calls, in order.

    Mutter keeps a table after its client has gone, so a later run must tell ours from a profile's.
    Their checksums stand in a file of the runtime folder, which is in memory and ends with the session.
    """

    method = "mutter"

    def __init__(
        self, output: str, call: Callable[..., Awaitable[Any]], night_light: NightLight, host: Host
    ) -> None:
        """`call` takes a method, and the signature and arguments that follow the serial and the CRTC."""
        self.key = f"mutter/{output}"
        self.fault: DriverError | None = None  # after which it is of no more use
        self._call = call
        self._night_light = night_light
        self._on_change = host.on_change
        self._path = host.runtime_folder / f"lumad-ramp-{zlib.crc32(output.encode()):08x}"
        self._ours: Table | None = None  # that should be in force
        self._unsent: Table | None = None
        self._found: Table | None = None  # at the last look, if nothing was sent since
        self._profile: Table | None = None  # Mutter's own table, without Night Light
        self._seen: Table | None = None  # what the service takes to be in force
        self._wants_look = False
        self._stale_s, self._tinted_s = 0.0, -math.inf
        self.arrival = Arrival()
        self._task: asyncio.Task[None] | None = None
        self._lent = _recall(self._path)[-_MOST_MARKS:]
        self._last: list[int] = []
        self._white_path = self._path.with_suffix(".white")
        self._white = _recall(self._white_path)  # the top of each channel in Mutter's last table

    async def look(self) -> None:
        """Put our table back if Mutter has replaced it, and call `on_change` if another has."""
        self._wants_look = True
        await asyncio.shield(self._start())

    def read(self) -> Table:
        if self.fault or self._seen is None:
            raise self.fault or NoAnswer("Mutter has not yet answered")
        return self._seen

    def baseline_of(self, table: Table) -> Table:
        """Until a day has shown the profile, the table's shape stands for it, with the panel's own white."""
        if not self._night_light.kelvin:
            self._profile = table
        elif self._profile is None or self._profile.shape != table.shape:
            rows = [row if row[-1] >= _LEAST_TOP else table[0] for row in table]
            self._profile = _scaled(np.array(rows), [65535] * 3)
        return self._profile

    def is_profile(self, baseline: Table) -> bool:
        return True

    def load(self, table: Table) -> None:
        self._wants_look |= time.monotonic() >= self._stale_s
        self._ours = table
        self._send(table)

    def is_ours(self, table: Table) -> bool:
        return table is self._ours or checksum_of(table) in (*self._lent, *self._last)

    def lend(self, table: Table) -> None:
        self._lent = [*self._lent, checksum_of(table)][-_MOST_MARKS:]
        self._mark(self._last)

    def release(self, baseline: Table) -> None:
        """At night the baseline gets Night Light's tint back."""
        self._ours = None
        tinted = self._night_light.kelvin and len(self._white) == 3
        self._send(_scaled(baseline, self._white) if tinted else baseline)

    def _send(self, table: Table) -> None:
        self._unsent = self._seen = table
        self.arrival.expect()
        self._start()

    def _start(self) -> asyncio.Task[None]:
        if self._task is None or self._task.done():
            self._task = asyncio.create_task(self._work())
        return self._task

    async def _work(self) -> None:
        try:
            while self._wants_look or self._unsent is not None:
                if self._wants_look:
                    self._wants_look = False
                    self._judge(await self._get())
                if (table := self._unsent) is not None:
                    self._unsent = self._found = None
                    await self._set(table)
        except DriverError as error:
            self.fault = error
        self.arrival.end()

    def _judge(self, table: Table) -> None:
        """Of the table in force."""
        self._stale_s, ours = time.monotonic() + _FRESH_S, self.is_ours(table)
        self._tinted_s = time.monotonic() if self._night_light.kelvin else self._tinted_s
        if not ours and table[:, -1].tolist() != self._white:
            self._white = table[:, -1].tolist()
            _note(self._white_path, self._white)
        if self._ours is None and self._unsent is not None:  # it is being released
            return
        if self._ours is not None:
            if checksum_of(table) in self._last[-1:] or are_alike(table, self._found):
                return
            if not ours and (self._may_be_tinted(table) or are_alike(table, self._profile, _SAME)):
                self._unsent = self._ours
                return
        before, self._seen, self._found = self._seen, table, table
        self._ours = self._unsent = None
        if before is not None and not are_alike(table, before):
            asyncio.get_running_loop().call_soon(self._on_change)

    def _may_be_tinted(self, table: Table) -> bool:
        """A busy Mutter is still at the last steps of Night Light's fade when the day has been announced."""
        if self._night_light.kelvin:
            return True
        if self._profile is None or time.monotonic() > self._tinted_s + _LAG_S:
            return False
        return are_alike(_scaled(table, self._profile[:, -1].tolist()), self._profile, _SAME_SHAPE)

    async def _get(self) -> Table:
        """A CRTC has no table until one is loaded, and then shows the picture as it is."""
        rows = await self._call("GetCrtcGamma", "")
        if not any(rows):
            return plain_table(_ASSUMED_SIZE)
        if len({len(row) for row in rows}) != 1 or len(rows[0]) < 2:
            raise NoAnswer("Mutter has no ramp for this output")
        return np.array(rows, np.uint16)

    async def _set(self, table: Table) -> None:
        if ours := table is self._ours:  # the mark goes first and covers both tables, in case we die between
            self._mark([*self._last[-1:], checksum_of(table)])
        await self._call("SetCrtcGamma", "aqaqaq", *table.tolist())
        if not ours:
            self._mark([])

    def _mark(self, last: list[int]) -> None:
        self._last = last
        _note(self._path, [*self._lent, *last])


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
