"""A stand-in for an iio-sensor-proxy that asks polkit, whose default allows only an active session."""

from jeepney import DBusAddress, HeaderFields, new_error, new_method_return, new_signal

from rig.services.stand_in import PROPERTIES, StandIn, path_of

NAME = "net.hadess.SensorProxy"


class GuardedProxy(StandIn):
    """Its sensor rests until it is claimed, and it tells of the light only to those who have claimed it."""

    def __init__(self, bus, lux, allowed):
        self.allowed, self.refusals = allowed, 0
        self._lux, self._clients = lux, set()
        properties = {
            (NAME, "HasAmbientLight"): ("b", True),
            (NAME, "LightLevelUnit"): ("s", "lux"),
            (NAME, "LightLevel"): ("d", 0.0),
        }
        super().__init__(bus.address, NAME, properties)

    def set_lux(self, lux):
        self._lux = lux
        for client in list(self._clients):
            level = self.properties[NAME, "LightLevel"] = ("d", lux)
            sender = DBusAddress(path_of(NAME), interface=PROPERTIES)
            signal = new_signal(sender, "PropertiesChanged", "sa{sv}as", (NAME, {"LightLevel": level}, []))
            signal.header.fields[HeaderFields.destination] = client
            self._connection.send(signal)

    def answer(self, call, member):
        if member != "ClaimLight":
            return super().answer(call, member)
        if not self.allowed:
            self.refusals += 1
            return new_error(call, "org.freedesktop.DBus.Error.AccessDenied")
        self._clients.add(call.header.fields[HeaderFields.sender])
        self.set_lux(self._lux)
        return new_method_return(call)
