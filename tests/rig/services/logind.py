"""A stand-in for logind on a private system bus, after org.freedesktop.login1(5)."""

import os
import time

from jeepney import HeaderFields, new_error, new_method_return

from rig.services.stand_in import StandIn
from rig.session import Bus

NAME, PATH = "org.freedesktop.login1", "/org/freedesktop/login1"
MANAGER, SESSION = f"{NAME}.Manager", f"{NAME}.Session"
SESSION_ID, SESSION_PATH = "2", f"{PATH}/session/_32"
_ACCEPTED = {
    "Activate",
    "TakeControl",
    "ReleaseControl",
    "ReleaseDevice",
    "SetType",
    "SetLockedHint",
    "SetIdleHint",
}


class Logind(StandIn):
    def __init__(self, session):
        self.bus = Bus(session.folder, "system", session.environment)
        self.backlights = {}  # those that it will set, by name
        self.calls = []  # of SetBrightness: time and value
        self.callers = []  # of each of those, by unique name
        self.card = None  # the node that a compositor may take
        self.looks = 0  # at the login state, each of which ends with the lid
        self._lent = []
        properties = {
            (SESSION, "Id"): ("s", SESSION_ID),
            (SESSION, "Type"): ("s", "wayland"),
            (SESSION, "Active"): ("b", True),
            (SESSION, "IdleHint"): ("b", False),
            (SESSION, "VTNr"): ("u", 1),
            (SESSION, "Seat"): ("(so)", ("seat0", f"{PATH}/seat/seat0")),
            (f"{NAME}.Seat", "Id"): ("s", "seat0"),
            (MANAGER, "LidClosed"): ("b", False),
        }
        super().__init__(self.bus.address, NAME, properties)

    def suspend(self, going):
        self.signal(PATH, MANAGER, "PrepareForSleep", "b", going)

    def set_session(self, key, value):
        self.change(SESSION_PATH, SESSION, key, value)

    def lock(self, locked):
        self.signal(SESSION_PATH, SESSION, "Lock" if locked else "Unlock", None)

    def close_lid(self, closed):
        self.change(PATH, MANAGER, "LidClosed", closed)

    def answer(self, call, member):
        self.looks += call.body == (MANAGER, "LidClosed")
        fields = call.header.fields
        interface, signature = fields.get(HeaderFields.interface), fields.get(HeaderFields.signature)
        if interface == MANAGER and member in ("GetSession", "GetSessionByPID"):
            return new_method_return(call, "o", (SESSION_PATH,))
        if interface == MANAGER and member == "Inhibit":
            return new_method_return(call, "h", (self._lend(os.devnull),))
        if interface == SESSION and fields[HeaderFields.path] in (f"{PATH}/session/auto", SESSION_PATH):
            if member == "SetBrightness" and signature != "ssu":  # which is how gsd-power 48 finds the method
                return new_error(call, "org.freedesktop.DBus.Error.InvalidArgs")
            if member == "SetBrightness":
                return self._set_brightness(call, *call.body)
            if member == "TakeDevice" and self.card:
                return new_method_return(call, "hb", (self._lend(self.card), False))
            if member in _ACCEPTED:
                return new_method_return(call)
        return super().answer(call, member)

    def close(self):
        super().close()
        self.bus.close()
        for descriptor in self._lent:
            os.close(descriptor)

    def _lend(self, path):
        self._lent.append(os.open(path, os.O_RDWR | os.O_NONBLOCK))
        return self._lent[-1]

    def _set_brightness(self, call, subsystem, name, value):
        if subsystem != "backlight" or name not in self.backlights:
            return new_error(call, "org.freedesktop.login1.NotYourDevice")
        self.calls.append((time.monotonic(), value))
        self.callers.append(call.header.fields[HeaderFields.sender])
        self.backlights[name].set(value)
        return new_method_return(call)
