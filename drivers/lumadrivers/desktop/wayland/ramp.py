"""One output's ramp, through wlr-gamma-control."""

import os
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from lumadrivers.desktop import Ramp, Table, looked_up, plain_table
from lumadrivers.desktop.arrival import Arrival
from lumadrivers.desktop.wayland.connection import Remote
from lumadrivers.desktop.wayland.screen import Screen
from lumadrivers.errors import Busy, Gone
from lumadrivers.problems import Problem, Why

MANAGER = "zwlr_gamma_control_manager_v1"
_ENTRIES = 1024  # of the service's table, which is fitted to the compositor's
_MOST_ENTRIES = 65536
_HELD, _STOP_IT = "another program (gammastep, wlsunset) holds it", "stop that, then run `lumactl resume`"
_REFUSED = Problem(f"the compositor has none for this output, or {_HELD}", _STOP_IT)
_REVOKED = Problem(f"the compositor has taken it back; perhaps {_HELD}", _STOP_IT)


class GammaRamp(Ramp):
    """The control has one owner, and asking for it can cost another program its own.

    So it is not asked for until the ramp is first read, and is held only while a table of ours is loaded.
    The compositor drops that table with the control, so a crash leaves nothing behind.
    """

    method = "wlr-gamma-control"

    def __init__(self, screen: Screen, on_change: Callable[[], None]) -> None:
        self.key = f"wayland/{screen.name}"
        self.failed = False  # since it last had the control
        self._connection = screen.connection
        self._output: Remote | None = screen.output
        self._on_change = on_change
        self._control: Remote | None = None
        self._size = 0  # the compositor's; 0 until it has granted the control
        self._table: Table | None = None
        self._problem: Why = ""  # that the caller has yet to hear of
        self.arrival = Arrival()
        self._unsent = self._unanswered = False

    def read(self) -> Table:
        """There is no read-back: it holds our last table, or else a plain one."""
        self._check()
        if not (self._size or self._unanswered):
            self._update()  # to learn whether the control is granted
        return plain_table(_ENTRIES) if self._table is None else self._table

    def load(self, table: Table) -> None:
        self._check()
        # A load redraws the output, which brings a frame, which must not bring one.
        if not self.is_ours(table):
            self._table = table
            self._update()

    def is_ours(self, table: Table) -> bool:
        return self._table is not None and np.array_equal(table, self._table)

    def lend(self, table: Table) -> None:
        """Nobody can read our table, so nobody can put it back: there is nothing to remember."""

    def release(self, baseline: Table) -> None:
        self._table = None
        self._update()

    def close(self) -> None:
        self._give_back()
        self._output, self._unsent = None, False
        self.arrival.end()

    @property
    def _is_plain(self) -> bool:
        return self._table is None

    def _drives(self, levels: NDArray[np.float64]) -> NDArray[np.float64]:
        """What is to go down the cable for these levels. All are from 0 to 1."""
        table = plain_table(2) if self._table is None else self._table
        return np.divide(looked_up(table, np.tile(levels, (3, 1))), 65535)

    def _check(self) -> None:
        if not (self._output and self._output.alive):
            raise Gone("the output is gone")
        if self._problem:
            # The caller reads once more as it lets go, which must not be taken for a new attempt.
            self._connection.loop.call_soon(setattr, self, "_problem", "")
            raise Busy(self._problem)

    def _update(self) -> None:
        self._unsent = True
        self.arrival.expect()
        if not self._unanswered:
            self._go_on()

    def _go_on(self) -> None:
        """One exchange at a time, so that a hung compositor gets only the last table."""
        if self._control and not 2 <= self._size <= _MOST_ENTRIES:
            self._on_failed()
        self._unanswered = self._unsent and self._output is not None
        if not self._unanswered:
            self.arrival.end()
            return
        if self._control is None and not (self._is_plain and self._size):
            self._size = 0
            self._control = self._connection.shared(MANAGER).make("get_gamma_control", self._output)
            self._control.on(gamma_size=self._sized, failed=self._on_failed)
        elif self._is_plain:
            self._unsent = False
            self._give_back()
        else:
            self._unsent = False
            self._send(np.rint(65535 * self._drives(np.linspace(0, 1, self._size))).astype(np.uint16))
        self._connection.when_answered(self._go_on)

    def _send(self, table: Table) -> None:
        try:
            with os.fdopen(os.memfd_create("lumad-ramp"), "r+b") as file:
                file.write(table.tobytes())
                file.seek(0)  # the compositor reads on from our position
                if self._control:
                    self._control.send("set_gamma", file.fileno())
        except OSError as error:
            self._fail(f"no memory for a ramp ({str(error.strerror).lower()})")

    def _sized(self, size: int) -> None:
        if self.failed:
            self._connection.loop.call_soon(self._on_change)
        self._size, self.failed = size, False

    def _on_failed(self) -> None:
        self._fail(_REVOKED if 2 <= self._size <= _MOST_ENTRIES else _REFUSED)

    def _fail(self, problem: Why) -> None:
        self._problem, self.failed = problem, True
        self._table, self._size, self._unsent = None, 0, False
        self._give_back()
        self._connection.loop.call_soon(self._on_change)

    def _give_back(self) -> None:
        """Hyprland keeps the last table until it next draws, unless that was a plain one."""
        if self._control and 2 <= self._size <= _MOST_ENTRIES:
            self._send(plain_table(self._size))
        if self._control:
            self._control.send("destroy")
        self._control = None
