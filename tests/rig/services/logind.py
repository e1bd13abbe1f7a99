"""A stand-in for logind on a private system bus, after org.freedesktop.login1(5) and systemd 257's conduct.

It has one seat. The user of the tests begins with one session, which is in front.
"""

import itertools
import math
import os
import select
import time

from jeepney import HeaderFields, new_error, new_method_return

from rig.services.stand_in import PROPERTIES, StandIn
from rig.session import Bus

NAME, PATH = "org.freedesktop.login1", "/org/freedesktop/login1"
MANAGER, SEAT, SESSION, USER = (f"{NAME}.{part}" for part in ("Manager", "Seat", "Session", "User"))
SESSION_ID, SEAT_PATH = "2", f"{PATH}/seat/seat0"
US, SOMEONE_ELSE = os.getuid(), os.getuid() + 1
MOST_DELAY_S = 5  # InhibitDelayMaxSec
_NONE = ("", "/")
_ACCEPTED = {
    "Activate",
    "TakeControl",
    "ReleaseControl",
    "ReleaseDevice",
    "SetType",
    "SetLockedHint",
    "SetIdleHint",
}


class Login:
    """One session."""

    def __init__(self, number, uid, kind, seated):
        self.uid, self.path = uid, f"{PATH}/session/_3{number}"
        self.reference = str(number), self.path
        self.user_path = f"{PATH}/user/_{uid}"
        self.closing = False
        self.values = {
            "Id": ("s", str(number)),
            "User": ("(uo)", (uid, self.user_path)),
            "Type": ("s", kind),
            "IdleHint": ("b", False),
            "LockedHint": ("b", False),
            "VTNr": ("u", number - 1 if seated else 0),
            "Seat": ("(so)", ("seat0", SEAT_PATH) if seated else _NONE),
        }
        self.seated, self.born_graphical = seated, kind != "tty"


class Logind(StandIn):
    def __init__(self, session):
        self.bus = Bus(session.folder, "system", session.environment)
        self.backlights = {}  # those that it will set, by name
        self.monitors = []  # whose nodes only the user in front may use
        self.calls = []  # of SetBrightness: time and value
        self.callers = []  # of each of those, by unique name
        self.card = None  # the node that a compositor may take
        self.looks = 0  # at the login state, each of which ends with the lid
        self.refuses_locks = False
        self._numbers = itertools.count(int(SESSION_ID))
        self.front = self.first = Login(next(self._numbers), US, "wayland", seated=True)
        self._logins = [self.first]
        self._lent, self._handed_over = [], []
        self._locks = []  # what each delays, and our end of its pipe
        self._preparing = set()
        super().__init__(
            self.bus.address, NAME, {(SEAT, "Id"): ("s", "seat0"), (MANAGER, "LidClosed"): ("b", False)}
        )

    def log_in(self, uid=US, kind="x11", seated=True):
        """A session that is born in front sends no `Active`."""
        login = Login(next(self._numbers), uid, kind, seated)
        self._logins.append(login)
        if seated:
            self._put_in_front(login, newborn=True)
        self.signal(PATH, MANAGER, "SessionNew", "so", *login.reference)
        self._changed(login.user_path, USER, Display=("(so)", self._display(uid).reference))
        return login

    def log_out(self, login, held_open=False):
        """A session that a process holds open stays in front as `closing`, of which no signal tells."""
        login.closing = True
        if not held_open:
            self._logins.remove(login)
            self.signal(PATH, MANAGER, "SessionRemoved", "so", *login.reference)
            if login is self.front:
                self._put_in_front(None)

    def switch_to(self, login):
        """None is a console on which nobody has logged in."""
        self._put_in_front(login)

    def suspend(self, going):
        self._prepare("sleep", "PrepareForSleep", going)

    def shut_down(self, going=True):
        self._prepare("shutdown", "PrepareForShutdown", going)

    @property
    def locks_taken(self):
        return len(self._locks)

    def delays(self, what):
        """Whether anyone holds a delay lock on `sleep` or `shutdown`."""
        return any(what in delayed and not select.select([end], [], [], 0)[0] for delayed, end in self._locks)

    def set_session(self, key, value):
        variant = self.front.values[key] = (self.front.values[key][0], value)
        self._changed(self.front.path, SESSION, **{key: variant})

    def lock(self, locked):
        self.signal(self.front.path, SESSION, "Lock" if locked else "Unlock", None)

    def close_lid(self, closed):
        self.change(PATH, MANAGER, "LidClosed", closed)

    def answer(self, call, member):
        self.looks += call.body == (MANAGER, "LidClosed")
        fields = call.header.fields
        interface, path = fields.get(HeaderFields.interface), fields[HeaderFields.path]
        if interface == MANAGER and member in ("GetSession", "GetSessionByPID"):
            return new_method_return(call, "o", (self.first.path,))
        if interface == MANAGER and member == "Inhibit":
            return self._inhibit(call, call.body[0].split(":"), call.body[3])
        if path.startswith(f"{PATH}/session/"):
            login = self._login_at(path)
            if login is None:
                return new_error(call, "org.freedesktop.DBus.Error.UnknownObject")
            return self._answer_as(login, call, member)
        if path == SEAT_PATH and call.body == (SEAT, "ActiveSession"):
            return new_method_return(call, "v", (("(so)", self.front.reference if self.front else _NONE),))
        return super().answer(call, member)

    def answered(self):
        while self._handed_over:
            os.close(self._handed_over.pop())

    def close(self):
        super().close()
        self.bus.close()
        for descriptor in (*self._lent, *(end for _, end in self._locks)):
            os.close(descriptor)

    def _answer_as(self, login, call, member):
        values = login.values | self._activity(login)
        if member == "GetAll":
            return new_method_return(call, "a{sv}", (values,))
        if member == "Get" and call.body[1] in values:
            return new_method_return(call, "v", (values[call.body[1]],))
        if member == "SetBrightness":
            return self._set_brightness(login, call)
        if member == "TakeDevice" and self.card:
            self._lent.append(os.open(self.card, os.O_RDWR | os.O_NONBLOCK))
            return new_method_return(call, "hb", (self._lent[-1], False))
        if member in _ACCEPTED:
            return new_method_return(call)
        return new_error(call, "org.freedesktop.DBus.Error.UnknownMethod")

    def _login_at(self, path):
        if path.endswith("/auto"):
            return self._display(US)
        return next((each for each in self._logins if each.path == path), None)

    def _display(self, uid):
        """What `auto` means to a user service: the oldest session that began as graphical, or the oldest."""
        own = [each for each in self._logins if each.uid == uid]
        return min(own, key=lambda each: (each.closing, not each.born_graphical), default=None)

    def _activity(self, login):
        active = login is self.front or not login.seated
        state = "closing" if login.closing else "active" if active else "online"
        return {"Active": ("b", active), "State": ("s", state)}

    def _put_in_front(self, login, newborn=False):
        """The devices change hands before anyone is told."""
        before, self.front = self.front, login
        for monitor in self.monitors:
            monitor.devices.call("deny", monitor.node, 0 if login and login.uid == US else math.inf)
        for each in (before, None if newborn else login):
            if each in self._logins:
                self._changed(each.path, SESSION, **self._activity(each))
        self._changed(SEAT_PATH, SEAT, ActiveSession=("(so)", login.reference if login else _NONE))

    def _changed(self, path, interface, **variants):
        self.signal(path, PROPERTIES, "PropertiesChanged", "sa{sv}as", interface, variants, [])

    def _prepare(self, what, member, going):
        """Returns when the machine would go down: once each delay lock is released, or the time is up."""
        (self._preparing.add if going else self._preparing.discard)(what)
        self.signal(PATH, MANAGER, member, "b", going)
        deadline_s = time.monotonic() + MOST_DELAY_S
        while going and self.delays(what) and time.monotonic() < deadline_s:
            time.sleep(0.002)

    def _inhibit(self, call, delayed, mode):
        if self.refuses_locks:
            return new_error(call, "org.freedesktop.DBus.Error.AccessDenied")
        if mode == "delay" and self._preparing & {*delayed}:
            return new_error(call, f"{NAME}.OperationInProgress")
        ours, theirs = os.pipe()
        self._locks.append((delayed if mode == "delay" else [], ours))
        self._handed_over.append(theirs)
        return new_method_return(call, "h", (theirs,))

    def _set_brightness(self, login, call):
        if call.header.fields.get(HeaderFields.signature) != "ssu":  # how gsd-power 48 finds the method
            return new_error(call, "org.freedesktop.DBus.Error.InvalidArgs")
        subsystem, name, value = call.body
        if login.uid != US:
            return new_error(call, "org.freedesktop.DBus.Error.AccessDenied")
        if login is not self.front or subsystem != "backlight" or name not in self.backlights:
            return new_error(call, f"{NAME}.NotYourDevice")
        self.calls.append((time.monotonic(), value))
        self.callers.append(call.header.fields[HeaderFields.sender])
        self.backlights[name].set(value)
        return new_method_return(call)
