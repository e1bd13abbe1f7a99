"""Stand-ins for Mutter and PowerDevil on the session bus. Each refuses a call of any other signature."""

import select
import time

import numpy as np
from jeepney import HeaderFields, new_error, new_method_return

from rig.logind import StandIn

DISPLAY_CONFIG = "org.gnome.Mutter.DisplayConfig"
COLOUR = "org.gnome.SettingsDaemon.Color"
BRIGHTNESS = "org.kde.ScreenBrightness"


def path_of(name):
    return "/" + name.replace(".", "/")


class _Service(StandIn):
    METHODS = {}  # noqa: RUF012 - by interface and name: the signatures in and out

    def answer(self, call, member):
        fields = call.header.fields
        interface, path = fields.get(HeaderFields.interface), fields[HeaderFields.path]
        if member == "GetAll" and (found := self.all_properties(path, *call.body)):
            return new_method_return(call, "a{sv}", (found,))
        inward, outward = self.METHODS.get((interface, member), (None, None))
        if inward != fields.get(HeaderFields.signature, ""):
            return new_error(call, "org.freedesktop.DBus.Error.UnknownMethod")
        try:
            return new_method_return(call, outward or None, getattr(self, member)(path, *call.body))
        except PermissionError:
            return new_error(call, "org.freedesktop.DBus.Error.AccessDenied")

    def all_properties(self, path, interface):
        return {key: value for (owner, key), value in self.properties.items() if owner == interface}


class NightLight(_Service):
    def __init__(self, session):
        super().__init__(session.bus.address, COLOUR, {(COLOUR, "NightLightActive"): ("b", False)})

    def switch(self, on):
        self.change(path_of(COLOUR), COLOUR, "NightLightActive", on)


class Mutter(_Service):
    """Has one output, on its second CRTC, with a profile's ramp."""

    METHODS = {  # noqa: RUF012
        (DISPLAY_CONFIG, "GetResources"): ("", "ua(uxiiiiiuaua{sv})a(uxiausauaua{sv})a(uxuudu)ii"),
        (DISPLAY_CONFIG, "GetCrtcGamma"): ("uu", "aqaqaq"),
        (DISPLAY_CONFIG, "SetCrtcGamma"): ("uuaqaqaq", ""),
    }

    def __init__(self, session, connector="HDMI-1"):
        self.serial, self.connector, self.delay_s = 1, connector, 0
        levels = np.linspace(0, 1, 1024)
        blue = np.interp(levels, (0, 0.2, 0.4, 1), (0, 0.22, 0.4, 1))
        self.ramp = np.rint(np.array([levels, levels, blue]) * 65535).astype(int)
        self.loads = self.overlaps = 0
        super().__init__(session.bus.address, DISPLAY_CONFIG, {})

    def white_drive(self):
        return (self.ramp[:, -1] / 65535).tolist()

    def monitors_changed(self):
        self.serial += 1
        self.signal(path_of(DISPLAY_CONFIG), DISPLAY_CONFIG, "MonitorsChanged", None)

    def GetResources(self, _path):
        crtcs = [(0, 50, 0, 0, 0, 0, -1, 0, [0], {}), (1, 51, 0, 0, 1920, 1080, 0, 0, [0], {})]
        outputs = [(0, 70, -1, [0, 1], "DP-9", [], [], {}), (1, 71, 1, [0, 1], self.connector, [0], [], {})]
        return self.serial, crtcs, outputs, [(0, 0, 1920, 1080, 60.0, 0)], 65535, 65535

    def GetCrtcGamma(self, _path, serial, crtc):
        if (serial, crtc) != (self.serial, 1):
            raise PermissionError
        return tuple(self.ramp.tolist())

    def SetCrtcGamma(self, path, serial, crtc, *rows):
        self.GetCrtcGamma(path, serial, crtc)
        time.sleep(self.delay_s)
        self.overlaps += bool(self.delay_s and select.select([self._connection.sock], [], [], 0)[0])
        self.ramp, self.loads = np.array(rows).reshape(self.ramp.shape), self.loads + 1
        return ()


class PowerDevil(_Service):
    """After org.kde.ScreenBrightness.xml and its Display's, in PowerDevil's source."""

    METHODS = {(f"{BRIGHTNESS}.Display", "SetBrightness"): ("iu", "")}  # noqa: RUF012

    def __init__(self, session, **displays):
        """Each display is its label, and whether it is internal."""
        self.displays, self.sets = displays, []
        self.codes = dict.fromkeys(displays, 5000)
        super().__init__(session.bus.address, BRIGHTNESS, {})

    def set(self, name, code):
        self.codes[name] = code
        self.signal(path_of(BRIGHTNESS), BRIGHTNESS, "BrightnessChanged", "siss", name, code, ":1.1", "")

    def all_properties(self, path, interface):
        name = path.removeprefix(path_of(BRIGHTNESS) + "/")
        if (path, interface) == (path_of(BRIGHTNESS), BRIGHTNESS):
            return {"DisplaysDBusNames": ("as", list(self.displays))}
        if name not in self.displays or interface != f"{BRIGHTNESS}.Display":
            return None
        label, internal = self.displays[name]
        codes = {"Brightness": ("i", self.codes[name]), "MaxBrightness": ("i", 10_000)}
        return {"Label": ("s", label), "IsInternal": ("b", internal), **codes}

    def SetBrightness(self, path, code, flags):
        self.sets.append((name := path.rpartition("/")[2], code, flags))
        self.set(name, code)
        return ()
