"""python-dbusmock's services, on one of the session's private buses."""

import subprocess

from jeepney import DBusAddress, MessageType, new_method_call

from rig.common import end, eventually


class Mock:
    def __init__(self, session, bus, template, name):
        self._bus, self._name = bus, name
        kind = "session" if bus is session.bus else "system"
        self._process = subprocess.Popen(
            ["/usr/bin/python3", "-m", "dbusmock", f"--{kind}", "--template", template],
            env={f"DBUS_{kind.upper()}_BUS_ADDRESS": bus.address, "HOME": str(session.folder)},
            stdout=subprocess.DEVNULL,
        )
        eventually(lambda: bus.has_owner(name))

    def call(self, interface, method, signature, *body, below=""):
        address = DBusAddress("/" + self._name.replace(".", "/") + below, self._name, interface)
        reply = self._bus.connection.send_and_get_reply(new_method_call(address, method, signature, body))
        assert reply.header.message_type is MessageType.method_return, reply.body
        return reply.body

    def close(self):
        end(self._process)


class Notifications(Mock):
    NAME = "org.freedesktop.Notifications"

    def __init__(self, session):
        super().__init__(session, session.bus, "notification_daemon", self.NAME)

    def summaries(self):
        return [arguments[3][1] for arguments in self._shown()]

    def bodies(self):
        return [arguments[4][1] for arguments in self._shown()]

    def levels(self):
        """Of each: the number that it replaces, its summary, its body and its bar."""
        return [(each[1][1], each[3][1], each[4][1], each[6][1]["value"][1]) for each in self._shown()]

    def press(self, number, label):
        """The button of the notification with this number. They count from 1."""
        actions = self._shown()[number - 1][5][1]
        details = [("u", number), ("s", actions[actions.index(label) - 1])]
        self.call(
            "org.freedesktop.DBus.Mock", "EmitSignal", "sssav", self.NAME, "ActionInvoked", "us", details
        )

    def _shown(self):
        (calls,) = self.call("org.freedesktop.DBus.Mock", "GetMethodCalls", "s", "Notify")
        return [arguments for _, arguments in calls]


class UPower(Mock):
    def __init__(self, session, bus):
        super().__init__(session, bus, "upower", "org.freedesktop.UPower")

    def set_on_battery(self, value):
        self.call("org.freedesktop.DBus.Properties", "Set", "ssv", self._name, "OnBattery", ("b", value))


class Polkit(Mock):
    """Allows everything, as the real one does the backlight to the user at the seat."""

    def __init__(self, session, bus):
        super().__init__(session, bus, "polkitd", "org.freedesktop.PolicyKit1")
        self.call("org.freedesktop.DBus.Mock", "AllowUnknown", "b", True, below="/Authority")


class SensorProxy(Mock):
    """Like the real one, it tells of the light only to those who have claimed it."""

    def __init__(self, session, bus, lux):
        super().__init__(session, bus, "iio-sensors-proxy", "net.hadess.SensorProxy")
        self._set("HasAmbientLight", ("b", True))
        self.set_lux(lux)

    def set_lux(self, lux):
        self._set("LightLevel", ("d", lux))

    def _set(self, key, value):
        self.call("org.freedesktop.DBus.Mock", "SetInternalProperty", "ssv", self._name, key, value)
