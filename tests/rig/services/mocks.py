"""python-dbusmock's services, on the session's private system bus."""

import subprocess

from jeepney import DBusAddress, MessageType, new_method_call

from rig.common import end, eventually


class Mock:
    def __init__(self, session, bus, template, name):
        self._bus, self._name = bus, name
        self._process = subprocess.Popen(
            ["/usr/bin/python3", "-m", "dbusmock", "--system", "--template", template],
            env={"DBUS_SYSTEM_BUS_ADDRESS": bus.address, "HOME": str(session.folder)},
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
