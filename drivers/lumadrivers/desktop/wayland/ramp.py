"""One output's ramp, through wlr-gamma-control."""

import os
from collections.abc import Callable

import numpy as np

from lumadrivers.desktop import Table, plain_table
from lumadrivers.desktop.wayland.connection import Connection, Remote
from lumadrivers.errors import Busy, DriverError, Gone, NoAnswer

MANAGER = "zwlr_gamma_control_manager_v1"
_MOST_ENTRIES = 65536
_ADVICE = "another program (gammastep, wlsunset) holds it: stop that, then run `lumactl resume`"
_REFUSED = f"the compositor has none for this output, or {_ADVICE}"
_REVOKED = f"the compositor has taken it back; perhaps {_ADVICE}"


class GammaRamp:
    """The control has one owner, and asking for it can cost another program its own.

    So it is not asked for until the ramp is first read, and is held only while a table of ours is loaded.
    The compositor drops that table with the control, so a crash leaves nothing behind.
    """

    method = "wlr-gamma-control"
    polled = True

    def __init__(
        self,
        connection: Connection,
        output: Remote,
        name: str,
        on_change: Callable[[], None],
        on_worth_retrying: Callable[[], None],
    ) -> None:
        self.key = f"wayland/{name}"
        self.failed = False  # since it last had the control
        self._connection = connection
        self._output = output
        self._on_change = on_change
        self._on_worth_retrying = on_worth_retrying
        self._control: Remote | None = None
        self._size = 0
        self._table: Table | None = None
        self._problem = ""  # that the caller has yet to hear of

    def read(self) -> Table:
        """There is no read-back: it holds our last table, or else a plain one."""
        self._check()
        if self._table is not None:
            return self._table
        if not self._size:
            self._take()
            self._give_back()
        return plain_table(self._size)

    def baseline_of(self, table: Table) -> Table:
        return table

    def load(self, table: Table) -> None:
        self._check()
        if self._table is not None and np.array_equal(table, self._table):
            return  # a load redraws the output, which brings a frame, which must not bring a load
        if self._control is None:
            self._take()
        if table.shape != (3, self._size):  # the compositor would end the connection
            self._give_back()
            raise NoAnswer("its size has changed: run `lumactl resume`")
        self._table = table
        self._send()
        self._check()

    def is_ours(self, table: Table) -> bool:
        return self._table is not None and np.array_equal(table, self._table)

    def lend(self, table: Table) -> None:
        """Nobody can read our table, so nobody can put it back: there is nothing to remember."""

    def release(self, baseline: Table) -> None:
        self._give_back()
        self._connection.settle()

    def close(self) -> None:
        self._give_back()

    def _check(self) -> None:
        if not self._output.proxy:
            raise Gone("the output is gone")
        if self._problem:
            # The caller reads once more as it lets go, which must not be taken for a new attempt.
            self._connection.loop.call_soon(setattr, self, "_problem", "")
            raise Busy(self._problem)

    def _take(self) -> None:
        self._size = 0
        self._control = self._connection.shared(MANAGER).make("get_gamma_control", self._output)
        self._control.on(gamma_size=self._sized, failed=self._on_failed)
        answered = self._connection.settle()
        self.failed = not (answered and self._control and 2 <= self._size <= _MOST_ENTRIES)
        if self.failed:
            self._on_failed()
            if answered:
                self._problem = _REFUSED
                self._check()
            self._connection.when_answering(self._on_worth_retrying)
            raise NoAnswer("the compositor does not answer")

    def _send(self) -> None:
        if self._control is None or self._table is None:
            return
        if self._connection.hung:  # only the last table is kept for it
            self._connection.when_answering(self._send)
            return
        try:
            with os.fdopen(os.memfd_create("lumad-ramp"), "r+b") as file:
                file.write(self._table.astype("=u2").tobytes())
                file.seek(0)  # the compositor reads on from our position
                self._control.send("set_gamma", file.fileno())
        except OSError as error:
            raise DriverError(f"no memory for a ramp ({str(error.strerror).lower()})") from error
        self._connection.settle()

    def _sized(self, size: int) -> None:
        self._size = size

    def _on_failed(self) -> None:
        if self._table is not None:
            self._problem, self.failed = _REVOKED, True
            self._connection.loop.call_soon(self._on_change)
        self._size = 0
        self._give_back()

    def _give_back(self) -> None:
        if self._control:
            self._control.send("destroy")
        self._control = self._table = None
