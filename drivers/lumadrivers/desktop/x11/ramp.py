"""One CRTC's ramp, through RandR."""

import zlib
from typing import Any

import numpy as np
from Xlib import Xatom
from Xlib.protocol import rq

from lumadrivers.desktop import Table
from lumadrivers.desktop.x11.connection import Connection
from lumadrivers.desktop.x11.wire import reply, request

_MOST_LENT = 15


class _GetCrtcGamma(rq.ReplyRequest):
    """python-xlib's own two turn every entry into an object."""

    _request = request(23, rq.Card32("crtc"))
    _reply = reply(rq.Card16("size"), rq.Pad(22), rq.Binary("table"))


class _SetCrtcGamma(rq.Request):
    _request = request(24, rq.Card32("crtc"), rq.Card16("size"), rq.Pad(2), rq.Binary("table"))


def _to(display: Any) -> dict[str, Any]:
    return {"display": display.display, "opcode": display.display.get_extension_major("RANDR")}


class RandrRamp:
    """A ramp outlives its client, so a later run must tell our leftovers from a user's calibration.

    The checksums of the last two tables stand in a property of the root window, which lives exactly
    as long as the ramp does and costs no write to disk.
    """

    method = "randr"

    def __init__(self, connection: Connection, crtc: int) -> None:
        self.key = f"{connection.name.rpartition(':')[2].partition('.')[0]}/{crtc}"
        self._connection = connection
        self._crtc = crtc
        self._mark_name = f"_LUMAD_RAMP_{crtc}"
        self._lent_name = f"_LUMAD_LENT_{crtc}"
        self._checksum: int | None = None  # of the table in force

    def read(self) -> Table:
        with self._connection.requests() as display:
            found = _GetCrtcGamma(**_to(display), crtc=self._crtc)
        return np.frombuffer(found.table, np.uint16, 3 * found.size).reshape(3, -1)

    def load(self, table: Table) -> None:
        checksum = zlib.crc32(table.tobytes())
        with self._connection.requests() as display:
            # The mark goes first and covers both tables, in case we die between the two requests.
            marks = [checksum] if self._checksum is None else [checksum, self._checksum]
            self._connection.root.change_property(
                display.get_atom(self._mark_name), Xatom.CARDINAL, 32, marks
            )
            _SetCrtcGamma(**_to(display), crtc=self._crtc, size=table.shape[1], table=table.tobytes())
            display.sync()
        self._checksum = checksum

    def is_ours(self, table: Table) -> bool:
        checksum = zlib.crc32(table.tobytes())
        if checksum not in self._marks(self._mark_name) + self._marks(self._lent_name):
            return False
        self._checksum = checksum
        return True

    def lend(self, table: Table) -> None:
        marks = [*self._marks(self._lent_name)[-_MOST_LENT:], zlib.crc32(table.tobytes())]
        with self._connection.requests() as display:
            self._connection.root.change_property(
                display.get_atom(self._lent_name), Xatom.CARDINAL, 32, marks
            )
            display.sync()

    def release(self, baseline: Table) -> None:
        with self._connection.requests() as display:
            _SetCrtcGamma(**_to(display), crtc=self._crtc, size=baseline.shape[1], table=baseline.tobytes())
            self._connection.root.delete_property(display.get_atom(self._mark_name))
            display.sync()
        self._checksum = None

    def _marks(self, name: str) -> list[int]:
        with self._connection.requests() as display:
            mark = self._connection.root.get_full_property(display.get_atom(name), Xatom.CARDINAL)
        return list(mark.value) if mark else []
