"""The base of the stand-ins for services that cannot run here."""

import contextlib
import threading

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

PROPERTIES = "org.freedesktop.DBus.Properties"


def path_of(name):
    return "/" + name.replace(".", "/")


class StandIn:
    """Owns a name, and answers for these properties: a variant by interface and key."""

    def __init__(self, address, name, properties):
        self.properties = properties
        self._connection = open_dbus_connection(address, enable_fds=True)
        self._connection.send(message_bus.RequestName(name))
        while self._connection.receive().header.message_type is not MessageType.method_return:
            pass
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def change(self, path, interface, key, value):
        variant = self.properties[interface, key] = (self.properties[interface, key][0], value)
        self.signal(path, PROPERTIES, "PropertiesChanged", "sa{sv}as", interface, {key: variant}, [])

    def signal(self, path, interface, member, signature, *body):
        self._connection.send(new_signal(DBusAddress(path, interface=interface), member, signature, body))

    def answer(self, call, member):
        if member == "Get" and call.body in self.properties:
            return new_method_return(call, "v", (self.properties[call.body],))
        if member == "GetAll":
            found = {key: value for (owner, key), value in self.properties.items() if (owner,) == call.body}
            return new_method_return(call, "a{sv}", (found,))
        return new_error(call, "org.freedesktop.DBus.Error.UnknownMethod")

    def hear(self, signal, member):
        """A signal has been sent to it by name."""

    def answered(self):
        """The answer has been sent, with any descriptor in it."""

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
                    self.answered()
                elif call.header.message_type is MessageType.signal:
                    self.hear(call, call.header.fields[HeaderFields.member])
