"""A stand-in for the ScreenCast portal and the user before it. Its streams are real."""

import contextlib
import threading
import uuid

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

NAME, PATH = "org.freedesktop.portal.Desktop", "/org/freedesktop/portal/desktop"
SCREENCAST, REQUEST, SESSION = (
    f"org.freedesktop.portal.{last}" for last in ("ScreenCast", "Request", "Session")
)
ALLOW, CANCEL, DISMISS, THINK = 0, 1, 2, None

# All that it takes and sends goes by these tables.
METHODS = {
    (SCREENCAST, "CreateSession"): ("a{sv}", "o"),
    (SCREENCAST, "SelectSources"): ("oa{sv}", "o"),
    (SCREENCAST, "Start"): ("osa{sv}", "o"),
    (SCREENCAST, "OpenPipeWireRemote"): ("oa{sv}", "h"),
    (REQUEST, "Close"): ("", ""),
    (SESSION, "Close"): ("", ""),
}
SIGNALS = {(REQUEST, "Response"): "ua{sv}", (SESSION, "Closed"): "a{sv}"}
PROPERTIES = {"AvailableSourceTypes": "u", "AvailableCursorModes": "u", "version": "u"}
OPTIONS = {
    "handle_token": "s",
    "session_handle_token": "s",
    "types": "u",
    "multiple": "b",
    "cursor_mode": "u",
    "restore_token": "s",
    "persist_mode": "u",
}


def signal(path, interface, member, destination, *body):
    message = new_signal(DBusAddress(path, interface=interface), member, SIGNALS[interface, member], body)
    message.header.fields[HeaderFields.destination] = destination
    return message


class MockPortal:
    def __init__(self, address, pipewire):
        self.user = ALLOW
        self.properties = {"AvailableSourceTypes": 3, "AvailableCursorModes": 7, "version": 4}
        self.calls, self.selections = [], []
        self.dialogs = 0
        self.token = None  # the one that is good
        self.client = self.request = self.session = None
        self._address, self._pipewire = address, pipewire
        self._connection = None
        self.start()

    def start(self):
        self._connection = open_dbus_connection(self._address, enable_fds=True)
        self._connection.send(message_bus.RequestName(NAME))
        while self._connection.receive().header.message_type is not MessageType.method_return:
            pass
        self._thread = threading.Thread(target=self._serve, daemon=True)
        self._thread.start()

    def decide(self, code):
        results = {}
        if code == ALLOW:
            results["streams"] = ("a(ua{sv})", [self._stream(screen) for screen in self._pipewire.screens])
            if self.selections[-1].get("persist_mode") == 2:
                self.token = str(uuid.uuid4())
                results["restore_token"] = ("s", self.token)
        self._respond(code, results)

    def end_sharing(self):
        self._connection.send(signal(self.session, SESSION, "Closed", self.client, {}))

    def close(self):
        if self._connection:
            self._connection.interrupt()
            self._thread.join(30)
            self._connection.close()
            self._connection = None

    def _stream(self, screen):
        about = {"position": ("(ii)", screen.place[:2]), "size": ("(ii)", screen.place[2:])}
        if self.properties["version"] >= 6:  # with an id that leads nowhere, to show which one is used
            return 9999, {**about, "pipewire-serial": ("t", screen.serial)}
        return screen.node, about

    def _respond(self, code, results):
        self._connection.send(signal(self.request, REQUEST, "Response", self.client, code, results))

    def _serve(self):
        with contextlib.suppress(ReceiveStopped, OSError):
            while True:
                call = self._connection.receive()
                if call.header.message_type is MessageType.method_call:
                    self._answer(call)

    def _answer(self, call):
        fields, send = call.header.fields, self._connection.send
        member = fields[HeaderFields.member]
        self.calls.append(member)
        if member == "GetAll" and call.body == (SCREENCAST,):
            found = {key: (PROPERTIES[key], value) for key, value in self.properties.items()}
            return send(new_method_return(call, "a{sv}", (found,)))
        takes, gives = METHODS.get((fields.get(HeaderFields.interface), member), (None, None))
        if takes != fields.get(HeaderFields.signature, ""):
            return send(new_error(call, "org.freedesktop.DBus.Error.UnknownMethod"))
        if member == "Close":
            return send(new_method_return(call))
        options = {key: value for key, (_, value) in call.body[-1].items()}
        try:
            assert all(OPTIONS.get(key) == kind for key, (kind, _) in call.body[-1].items())
            assert member == "CreateSession" or call.body[0] == self.session
            uuid.UUID(options.get("restore_token", "0" * 32))
        except (AssertionError, ValueError):
            return send(new_error(call, "org.freedesktop.portal.Error.InvalidArgument"))
        if member == "OpenPipeWireRemote":
            return self._open_remote(call, gives)
        self._request(member, fields[HeaderFields.sender], options)
        return send(new_method_return(call, gives, (self.request,)))  # after the Response: the hard order

    def _request(self, member, client, options):
        self.client, escaped = client, client[1:].replace(".", "_")
        old = self.properties["version"] == 1  # as before handles could be foreseen
        self.request = f"{PATH}/request/{escaped}/{f't{len(self.calls)}' if old else options['handle_token']}"
        if member == "CreateSession":
            self.session = f"{PATH}/session/{escaped}/{options['session_handle_token']}"
            self._respond(0, {"session_handle": ("s", self.session)})
        elif member == "SelectSources":
            self.selections.append(options)
            self._respond(0, {})
        elif self.token and self.selections[-1].get("restore_token") == self.token:
            self.decide(ALLOW)
        else:
            self.dialogs += 1
            if self.user is not THINK:
                self.decide(self.user)

    def _open_remote(self, call, gives):
        try:
            remote = self._pipewire.connect()
        except OSError:
            self._connection.send(new_error(call, "org.freedesktop.portal.Error.Failed"))
            return
        with remote:
            self._connection.send(new_method_return(call, gives, (remote,)))
