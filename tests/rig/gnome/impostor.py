"""Another program of the user's, which takes lumad's name on the test's bus while the service is stopped."""

import contextlib
import socket

from jeepney import DBusAddress, HeaderFields, Message, message_bus, new_method_call
from jeepney.io.blocking import open_dbus_connection
from jeepney.wrappers import unwrap_msg

LINK = DBusAddress("/org/lumad/Internal/Shell", "org.lumad.Internal.Shell", "org.lumad.Internal.Shell")


def signal_in(packet):
    message = Message.from_buffer(packet)
    return message.header.fields[HeaderFields.member], message.body


class Impostor:
    def __init__(self, address):
        self._connection = open_dbus_connection(address, enable_fds=True)
        self._socket, self._far_end = socket.socketpair(socket.AF_UNIX, socket.SOCK_SEQPACKET)
        self._socket.setblocking(False)

    def take_name(self):
        assert self._connection.send_and_get_reply(message_bus.RequestName("org.lumad.Daemon1")).body == (1,)

    def attach(self):
        """Gives whether the screen may be read."""
        return self.call("Attach", "uh", 3, self._far_end)[0]

    def call(self, method, signature=None, *body):
        return unwrap_msg(self._connection.send_and_get_reply(new_method_call(LINK, method, signature, body)))

    def heard(self):
        """The members and bodies of what has come on its socket since the last call."""
        found = []
        with contextlib.suppress(BlockingIOError):
            while True:
                found.append(signal_in(self._socket.recv(1 << 20)))
        return found

    def close(self):
        for part in (self._connection, self._socket, self._far_end):
            part.close()
