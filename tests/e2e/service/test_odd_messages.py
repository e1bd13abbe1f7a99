"""Messages that a bus passes on though they make no sense, against the installed programs."""

import contextlib
import json
import os
import select
import socket
import subprocess
import threading

import pytest
from jeepney import DBusAddress, HeaderFields, MessageType, message_bus, new_method_call, new_signal
from jeepney.io.blocking import open_dbus_connection

from rig.common import PATIENCE_S, eventually
from rig.session import NAME, PATH

MARK = "org.example.Marked"
TRAY = "org.lumad.Tray1"


class Relay:
    """Stands before the session's bus. It turns the interface MARK into a field that no reader knows.

    dbus-broker passes such a field on, where dbus-daemon takes it out.
    """

    def __init__(self, session):
        self._bus = str(session.folder / "bus")
        self._listener = socket.create_server(str(session.folder / "relay"), family=socket.AF_UNIX)
        self._peers, self._ended = {}, threading.Event()
        self._thread = threading.Thread(target=self._relay)
        self._thread.start()
        session.environment["DBUS_SESSION_BUS_ADDRESS"] = f"unix:path={session.folder / 'relay'}"

    def throw_out(self):
        """As a bus does to a program that has passed one of its limits."""
        for each in list(self._peers):
            with contextlib.suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)

    def close(self):
        self._ended.set()
        self._thread.join()
        for each in (self._listener, *self._peers):
            each.close()

    def _relay(self):
        field = b"\1s\0" + len(MARK).to_bytes(4, "little") + MARK.encode()
        while not self._ended.is_set():
            for ready in select.select([self._listener, *self._peers], [], [], 0.05)[0]:
                if ready is self._listener:
                    client, bus = ready.accept()[0], socket.socket(socket.AF_UNIX)
                    bus.connect(self._bus)
                    self._peers |= {client: bus, bus: client}
                elif ready in self._peers:
                    with contextlib.suppress(OSError):
                        if data := ready.recv(65536):
                            self._peers[ready].sendall(data.replace(b"\2" + field, b"\xc8" + field))
                            continue
                    self._peers.pop(self._peers[ready]).close()
                    self._peers.pop(ready).close()


def without_descriptor(message, serial):
    """The bytes of a message whose `u` has become the index of a descriptor that is not there."""
    return message.serialise(serial).replace(b"\x08\1g\0\1u\0", b"\x08\1g\0\1h\0")


def confuse_everyone(bus):
    """With a signal and a call to each connection but the rig's own."""
    ask = bus.connection.send_and_get_reply
    for name in ask(message_bus.ListNames()).body[0]:
        if name.startswith(":") and ask(message_bus.GetConnectionUnixProcessID(name)).body != (os.getpid(),):
            to = DBusAddress(PATH, name, NAME)
            signal = new_signal(to, "Odd", "u", (0,))
            signal.header.fields[HeaderFields.destination] = name
            for message in (signal, new_method_call(to, "Odd", "u", (0,))):
                bus.connection.sock.sendall(without_descriptor(message, next(bus.connection.outgoing_serial)))


def answers(session, name):
    ping = new_method_call(DBusAddress("/", name, "org.freedesktop.DBus.Peer"), "Ping")
    reply = session.bus.connection.send_and_get_reply(ping, timeout=PATIENCE_S)
    return reply.header.message_type is MessageType.method_return


def test_a_call_that_lacks_its_descriptor_gets_an_error_and_the_next_one_is_served(session, monitor):
    session.start()
    with open_dbus_connection(session.bus.address) as caller:
        caller.sock.sendall(without_descriptor(session.message("Pause", "u", 0), 77))
        while (reply := caller.receive(timeout=PATIENCE_S)).header.message_type is MessageType.signal:
            pass
    assert reply.header.fields[HeaderFields.reply_serial] == 77
    assert reply.header.fields[HeaderFields.error_name] == "org.freedesktop.DBus.Error.InvalidArgs"
    session.ctl("set-max", "400", "--wait")
    assert monitor.code == 100


def test_the_service_s_other_connections_and_the_tray_outlive_such_messages(session, devices, logind):
    panel = logind.backlights["intel_backlight"] = devices.add_laptop(max_code=1000, code=500)
    session.start()
    session.ctl("set-max", "50%", "--wait")
    session.spawn("lumactl", "tray", stderr=subprocess.DEVNULL)
    eventually(lambda: session.bus.has_owner(TRAY))
    for bus in (session.bus, logind.bus):
        confuse_everyone(bus)
    session.ctl("set-max", "100%", "--wait")
    assert panel.code == 1000
    assert answers(session, TRAY)


def test_a_command_that_watches_outlives_such_messages(session, monitor):
    session.start()
    watcher = session.spawn("lumactl", "watch", "--json", stdout=subprocess.PIPE)
    watcher.stdout.readline()
    confuse_everyone(session.bus)
    session.ctl("set-max", "123")
    assert any(json.loads(line)["displays"][0]["max"] == 123 for line in watcher.stdout)


def test_a_header_field_of_a_later_protocol_is_ignored(closing, session, monitor):
    closing(Relay(session))
    session.start()
    reply = session.call("SetMax", "d", 123.0, interface=MARK)
    assert reply.header.message_type is MessageType.method_return
    assert session.display()["max"] == 123


def test_descriptors_that_nobody_asked_for_are_not_kept(session, monitor):
    session.start()
    reading, writing = os.pipe()
    with open_dbus_connection(session.bus.address, enable_fds=True) as caller:
        caller.send_and_get_reply(session.message("Pause", "av", [("h", writing)]), timeout=PATIENCE_S)
    os.close(writing)
    with os.fdopen(reading, "rb") as pipe:
        assert select.select([pipe], [], [], PATIENCE_S)[0], "a copy of the pipe's other end is still open"


@pytest.mark.parametrize(
    ("command", "name"),
    [(["lumad"], NAME), (["lumactl", "tray"], TRAY), (["lumactl", "gui"], "org.lumad.Window1")],
)
def test_to_be_thrown_off_a_bus_that_lives_on_is_a_failure(closing, session, monitor, command, name):
    """So systemd starts the service again. The end of the bus itself is the end of the login."""
    relay = closing(Relay(session))
    session.environment["QT_QPA_PLATFORM"] = "offscreen"
    program = session.spawn(*command, stderr=subprocess.PIPE)
    eventually(lambda: session.bus.has_owner(name) and answers(session, name))
    relay.throw_out()
    assert program.wait(PATIENCE_S) == 1
    assert "the session bus has closed the connection" in program.stderr.read().splitlines()[-1]
