"""Stand-ins for services on a private bus: logind above all, after org.freedesktop.login1(5)."""

import contextlib
import threading
import time

from jeepney import (
    DBusAddress,
    HeaderFields,
    MessageType,
    message_bus,
    new_error,
    new_method_return,
    new_signal,
)
from jeepney.io.threading import ReceiveStopped, open_dbus_connection

from rig.session import Bus

PROPERTIES = "org.freedesktop.DBus.Properties"
NAME, PATH = "org.freedesktop.login1", "/org/freedesktop/login1"
MANAGER, SESSION = f"{NAME}.Manager", f"{NAME}.Session"


class StandIn:
    """Owns a name, and answers for these properties: a variant by interface and key."""

    def __init__(self, address, name, properties):
        self.properties = properties
        self._connection = open_dbus_connection(address)
        self._connection.send(message_bus.RequestName(name))
        while self._connection.receive().header.message_type is not MessageType.method_return:
            pass
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def change(self, path, interface, key, value):
        self.properties[interface, key] = ("b", value)
        self.signal(path, PROPERTIES, "PropertiesChanged", "sa{sv}as", interface, {key: ("b", value)}, [])

    def signal(self, path, interface, member, signature, *body):
        self._connection.send(new_signal(DBusAddress(path, interface=interface), member, signature, body))

    def answer(self, call, member):
        if member == "Get" and call.body in self.properties:
            return new_method_return(call, "v", (self.properties[call.body],))
        return new_error(call, "org.freedesktop.DBus.Error.UnknownMethod")

    def close(self):
        self._connection.interrupt()
        self._thread.join(5)
        self._connection.close()

    def _serve(self):
        with contextlib.suppress(ReceiveStopped, OSError):
            while True:
                call = self._connection.receive()
                if call.header.message_type is MessageType.method_call:
                    self._connection.send(self.answer(call, call.header.fields[HeaderFields.member]))


class Logind(StandIn):
    def __init__(self, session):
        self.bus = Bus(session.folder, "system", session.environment)
        self.backlights = {}  # those that it will set, by name
        self.calls = []  # of SetBrightness: time and value
        self.looks = 0  # at the login state, each of which ends with the lid
        properties = {
            (SESSION, "Active"): ("b", True),
            (SESSION, "IdleHint"): ("b", False),
            (SESSION, "Seat"): ("(so)", ("seat0", f"{PATH}/seat/seat0")),
            (MANAGER, "LidClosed"): ("b", False),
        }
        super().__init__(self.bus.address, NAME, properties)

    def suspend(self, going):
        self.signal(PATH, MANAGER, "PrepareForSleep", "b", going)

    def set_session(self, key, value):
        self.change(f"{PATH}/session/_32", SESSION, key, value)

    def close_lid(self, closed):
        self.change(PATH, MANAGER, "LidClosed", closed)

    def answer(self, call, member):
        self.looks += call.body == (MANAGER, "LidClosed")
        fields = call.header.fields
        where = (
            fields[HeaderFields.path],
            fields.get(HeaderFields.interface),
            member,
            fields.get(HeaderFields.signature),
        )
        if where != (f"{PATH}/session/auto", SESSION, "SetBrightness", "ssu"):
            return super().answer(call, member)
        subsystem, name, value = call.body
        if subsystem != "backlight" or name not in self.backlights:
            return new_error(call, "org.freedesktop.login1.NotYourDevice")
        self.calls.append((time.monotonic(), value))
        self.backlights[name].set(value)
        return new_method_return(call)

    def close(self):
        super().close()
        self.bus.close()
