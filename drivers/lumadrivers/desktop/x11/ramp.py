"""One CRTC's ramp, through RandR."""

import contextlib
import struct

import numpy as np
from Xlib import X, Xatom

from lumadrivers.desktop import SwappingRamp, Table, checksum_of
from lumadrivers.desktop.arrival import Arrival
from lumadrivers.desktop.x11.connection import Connection
from lumadrivers.desktop.x11.shortcut import SYNC, encode
from lumadrivers.errors import DriverError, Stalled

_MOST_LENT = 15
_GET_GAMMA, _SET_GAMMA = 23, 24  # of RandR
_CHANGE_PROPERTY, _DELETE_PROPERTY = 18, 19


class RandrRamp(SwappingRamp):
    """A ramp outlives its client, so a later run must tell our leftovers from a user's calibration.

    The checksums of the last two tables stand in a property of the root window, which lives exactly
    as long as the ramp does and costs no write to disk.
    """

    method = "randr"
    polled = True

    def __init__(self, connection: Connection, crtc: int) -> None:
        self.key = f"{connection.name.rpartition(':')[2].partition('.')[0]}/{crtc}"
        self._connection = connection
        self._crtc = crtc
        with connection.requests() as display:
            self._randr = display.display.get_extension_major("RANDR")
            self._mark, self._lent = (display.get_atom(f"_LUMAD_{kind}_{crtc}") for kind in ("RAMP", "LENT"))
        self._getting = encode(self._randr, _GET_GAMMA, struct.pack("=I", crtc))
        self._checksum: int | None = None  # of the table in force
        self.arrival = Arrival()
        self._unsent: list[bytes] = []  # while the server is stalled
        self._seen = self._get()
        self._marked = self._marks(self._mark) + self._marks(self._lent)

    def read(self) -> Table:
        with contextlib.suppress(Stalled):
            self._seen = self._seen if self._unsent else self._get()
        return self._seen

    def load(self, table: Table) -> None:
        checksum = checksum_of(table)
        self._seen, self._unsent = table, self._marked_load(table, checksum)
        self._send()
        self._checksum = checksum

    def swap(self, expected: Table, table: Table) -> bool:
        """It reads and loads in one go. Another program's table is put back within a millisecond."""
        if self._unsent:
            return False
        checksum = checksum_of(table)
        try:
            found = _table_in(
                self._connection.ask([self._getting, *self._marked_load(table, checksum), SYNC])
            )
        except Stalled:  # the server may yet load it, so it counts as loaded
            self.load(table)
            return True
        if found.tobytes() == expected.tobytes():
            self._seen, self._checksum = table, checksum
            return True
        self._seen, self._unsent = found, [self._loading(found)]
        self._send()
        return False

    def is_ours(self, table: Table) -> bool:
        checksum = checksum_of(table)
        with contextlib.suppress(Stalled):
            self._marked = self._marks(self._mark) + self._marks(self._lent)
        if checksum not in self._marked:
            return False
        self._checksum = checksum
        return True

    def lend(self, table: Table) -> None:
        with contextlib.suppress(Stalled):
            marks = [*self._marks(self._lent)[-_MOST_LENT:], checksum_of(table)]
            self._connection.ask([self._marking(self._lent, marks), SYNC])

    def release(self, baseline: Table) -> None:
        unmarking = encode(_DELETE_PROPERTY, 0, struct.pack("=2I", self._connection.root.id, self._mark))
        self._seen, self._unsent = baseline, [self._loading(baseline), unmarking]
        self._send()
        self._checksum = None

    def _get(self) -> Table:
        return _table_in(self._connection.ask([self._getting]))

    def _marked_load(self, table: Table, checksum: int) -> list[bytes]:
        """The mark goes first and covers both tables, in case we die between the two requests."""
        marks = [checksum] if self._checksum is None else [checksum, self._checksum]
        return [self._marking(self._mark, marks), self._loading(table)]

    def _send(self) -> None:
        """A stalled server gets only the last table."""
        requests, self._unsent = self._unsent, []
        try:
            self._connection.ask([*requests, SYNC])
            self.arrival.end()
        except Stalled:
            self._unsent = requests
            self.arrival.expect()
            self._connection.when_answering(self._send_late)

    def _send_late(self) -> None:
        with contextlib.suppress(DriverError):  # the next read will meet it too
            self._send()

    def _loading(self, table: Table) -> bytes:
        return encode(
            self._randr, _SET_GAMMA, struct.pack("=IH2x", self._crtc, table.shape[1]) + table.tobytes()
        )

    def _marking(self, atom: int, marks: list[int]) -> bytes:
        where = self._connection.root.id, atom, Xatom.CARDINAL
        body = struct.pack(f"=3IB3xI{len(marks)}I", *where, 32, len(marks), *marks)
        return encode(_CHANGE_PROPERTY, X.PropModeReplace, body)

    def _marks(self, atom: int) -> list[int]:
        with self._connection.requests():
            mark = self._connection.root.get_full_property(atom, Xatom.CARDINAL)
        return list(mark.value) if mark else []


def _table_in(reply: memoryview) -> Table:
    (size,) = struct.unpack_from("=8xH", reply)
    return np.ndarray((3, size), np.uint16, reply, 32)
