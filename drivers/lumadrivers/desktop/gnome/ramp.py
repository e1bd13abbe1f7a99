"""One CRTC's ramp, through Mutter's DisplayConfig."""

import contextlib
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from lumadrivers.desktop import Table
from lumadrivers.errors import NoAnswer

_MOST_MARKS = 16


class MutterRamp:
    """Mutter keeps a table after its client has gone, so a later run must tell ours from a profile's.

    Their checksums stand in a file of the runtime folder, which is in memory and ends with the session.
    """

    method = "mutter"

    def __init__(self, output: str, call: Callable[..., Any], folder: Path) -> None:
        """`call` takes a method, and the signature and arguments that follow the serial and the CRTC."""
        self.key = f"mutter/{output}"
        self._call = call
        self._path = folder / f"lumad-ramp-{zlib.crc32(output.encode()):08x}"
        self._lent: list[int] = []
        self._last: list[int] = []
        with contextlib.suppress(OSError, ValueError):
            self._lent = [int(word) for word in self._path.read_text().split()][-_MOST_MARKS:]

    def read(self) -> Table:
        rows = self._call("GetCrtcGamma", "")
        if len({len(row) for row in rows}) != 1 or len(rows[0]) < 2:
            raise NoAnswer("Mutter has no ramp for this output")
        return np.array(rows, np.uint16)

    def load(self, table: Table) -> None:
        # The mark goes first and covers both tables, in case we die between the two.
        self._last = [*self._last[-1:], zlib.crc32(table.tobytes())]
        self._mark()
        self._call("SetCrtcGamma", "aqaqaq", *table.tolist())

    def is_ours(self, table: Table) -> bool:
        return zlib.crc32(table.tobytes()) in (*self._lent, *self._last)

    def lend(self, table: Table) -> None:
        self._lent = [*self._lent, zlib.crc32(table.tobytes())][-_MOST_MARKS:]
        self._mark()

    def release(self, baseline: Table) -> None:
        self._call("SetCrtcGamma", "aqaqaq", *baseline.tolist())
        self._last = []
        self._mark()

    def _mark(self) -> None:
        with contextlib.suppress(OSError):
            self._path.write_text(" ".join(map(str, (*self._lent, *self._last))))
