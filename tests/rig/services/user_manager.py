"""A stand-in for the user's systemd, after org.freedesktop.systemd1(5). The real one needs its own cgroups.

The bus is the real dbus-daemon, which hands its starts to this. Like systemd, this tells the bus nothing of a
start that fails, and refuses a unit that has been started too often.
"""

import contextlib
import itertools
import shutil
import threading
import time

from jeepney import HeaderFields, message_bus, new_error, new_method_return
from jeepney.io.blocking import open_dbus_connection

from rig.common import CHECKOUT
from rig.services.stand_in import StandIn, path_of
from rig.session import NAME, Bus

SYSTEMD, UNIT = "org.freedesktop.systemd1", "lumad.service"
_START_LIMIT = 5  # StartLimitBurst


class UserManager(StandIn):
    def __init__(self, session):
        session.bus.close()
        session.bus = Bus(session.folder, "bus", session.environment, "--systemd-activation")
        shutil.copy(CHECKOUT / "systemd" / f"{NAME}.service", session.bus.services)
        self.command = ["lumad"]  # the unit's ExecStart
        self._session, self._jobs, self._starts = session, itertools.count(1), 0
        self._threads = []
        super().__init__(session.bus.address, SYSTEMD, {})

    def hear(self, signal, member):
        if member == "ActivationRequest":
            self._begin_job()
            self.answered()

    def answer(self, call, member):
        if member in ("StartUnit", "ResetFailedUnit") and call.body[0] != UNIT:
            return new_error(call, f"{SYSTEMD}.NoSuchUnit")
        if member == "ResetFailedUnit":
            self._starts = 0
            return new_method_return(call)
        if member == "StartUnit" and call.header.fields[HeaderFields.signature] == "ss":
            return new_method_return(call, "o", (self._begin_job(),))
        return super().answer(call, member)

    def answered(self):
        while self._threads:
            self._threads.pop().start()

    def _begin_job(self):
        number = next(self._jobs)
        job = f"{path_of(SYSTEMD)}/job/{number}"
        self._threads.append(threading.Thread(target=self._run, args=(number, job), daemon=True))
        return job

    def _run(self, number, job):
        self._starts += 1
        result = "done" if self._starts <= _START_LIMIT and self._start() else "failed"
        ending = number, job, UNIT, result
        with contextlib.suppress(OSError):  # the test is over
            self.signal(path_of(SYSTEMD), f"{SYSTEMD}.Manager", "JobRemoved", "uoss", *ending)

    def _start(self):
        """The unit is of Type=dbus."""
        with (self._session.folder / "lumad.log").open("a") as log:
            process = self._session.spawn(*self.command, stdout=log, stderr=log)
        with open_dbus_connection(self._session.bus.address) as bus:  # the rig's own is for one thread
            while (
                process.poll() is None and not bus.send_and_get_reply(message_bus.NameHasOwner(NAME)).body[0]
            ):
                time.sleep(0.02)
        return process.poll() is None
