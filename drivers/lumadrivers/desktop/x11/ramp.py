"""One CRTC's ramp, through RandR."""

import zlib

import numpy as np
from Xlib import Xatom

from lumadrivers.desktop import Table
from lumadrivers.desktop.x11.connection import Connection

_MOST_LENT = 15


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
            reply = display.xrandr_get_crtc_gamma(self._crtc)
        return np.array([reply.red, reply.green, reply.blue], dtype=np.uint16)

    def load(self, table: Table) -> None:
        checksum = zlib.crc32(table.tobytes())
        with self._connection.requests() as display:
            # The mark goes first and covers both tables, in case we die between the two requests.
            marks = [checksum] if self._checksum is None else [checksum, self._checksum]
            self._connection.root.change_property(
                display.get_atom(self._mark_name), Xatom.CARDINAL, 32, marks
            )
            display.xrandr_set_crtc_gamma(self._crtc, table.shape[1], *table.tolist())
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
            display.xrandr_set_crtc_gamma(self._crtc, baseline.shape[1], *baseline.tolist())
            self._connection.root.delete_property(display.get_atom(self._mark_name))
            display.sync()
        self._checksum = None

    def _marks(self, name: str) -> list[int]:
        with self._connection.requests() as display:
            mark = self._connection.root.get_full_property(display.get_atom(name), Xatom.CARDINAL)
        return list(mark.value) if mark else []
