"""PowerDevil and Night Light, which are the same on Wayland and on X11."""

from pathlib import Path

from jeepney import DBusAddress, Properties, new_signal

from rig.common import c_library, end, eventually

KWIN, BRIGHTNESS = "org.kde.KWin", "org.kde.ScreenBrightness"
DROP_IN = ".config/systemd/user/plasma-powerdevil.service.d"
_ACTIONS = "org.kde.Solid.PowerManagement"  # which PowerDevil takes when it has looked for all its devices
_HELPER = "org.kde.powerdevil.backlighthelper"  # writes a laptop's backlight for PowerDevil


class Controls:
    """A part of a desk."""

    def start_power_devil(self, **variables):
        """With the variables that systemd would take from the drop-ins of its unit."""
        for path in (self.session.folder / DROP_IN).glob("*.conf"):
            lines = [line.split("=") for line in path.read_text().splitlines()]
            variables |= {line[1]: line[2] for line in lines if line[0] == "Environment"}
        mends = (self._mend(name) for name in ("helper_never_busy", "helper_writes_whole"))
        preload = ":".join([*map(str, mends), self.session.environment["LD_PRELOAD"]])
        self.offer_on_system_bus(_HELPER, "/usr/lib/kf6/kauth/libexec/backlighthelper", LD_PRELOAD=preload)
        program = self.root.find("usr/lib/*/libexec/org_kde_powerdevil")
        self.power_devil = self.start(program, devices=True, **variables)
        eventually(lambda: all(map(self.session.bus.has_owner, (BRIGHTNESS, _ACTIONS))), 30)

    def stop_power_devil(self):
        end(self.power_devil)
        eventually(lambda: not self.session.bus.has_owner(BRIGHTNESS))

    def switch_night_light(self, kelvin):
        """0 is off."""
        settings = f"Active={str(bool(kelvin)).lower()}\nMode=Constant\nNightTemperature={kelvin or 4500}\n"
        self.write(".config/kwinrc", f"[NightColor]\n{settings}")
        changed = new_signal(
            DBusAddress("/kwinrc", interface="org.kde.kconfig.notify"),
            "ConfigChanged",
            "a{saay}",
            ({"NightColor": [b"Active"]},),
        )
        self.session.bus.connection.send(changed)

    def night_kelvin(self):
        address = DBusAddress("/org/kde/KWin/NightLight", KWIN, f"{KWIN}.NightLight")
        return self._ask(self.session.bus, Properties(address).get("currentTemperature"))[0][1]

    def dim_when_idle(self, after_s):
        self.write(".config/powerdevilrc", f"[AC][Display]\nDimDisplayIdleTimeoutSec={after_s}\n")

    def sliders(self):
        """The shares that the brightness applet shows, in its order."""
        return [
            self._of_display(name, "Brightness") / self._of_display(name, "MaxBrightness")
            for name in self._displays()
        ]

    def drag_slider(self, share, number=0):
        name = eventually(lambda: self._displays()[number:] or False)[0]
        where = {"path": f"/org/kde/ScreenBrightness/{name}", "interface": f"{BRIGHTNESS}.Display"}
        self.call(
            BRIGHTNESS,
            "SetBrightness",
            "iu",
            round(share * self._of_display(name, "MaxBrightness")),
            0,
            **where,
        )

    def _mend(self, name):
        """The library of this C file, which closes a race in one of KDE's programs."""
        path = self.session.folder / f"{name}.so"
        return path if path.exists() else c_library(path, Path(__file__).with_name(f"{name}.c"))

    def _displays(self):
        address = DBusAddress("/org/kde/ScreenBrightness", BRIGHTNESS, BRIGHTNESS)
        return self._ask(self.session.bus, Properties(address).get("DisplaysDBusNames"))[0][1]

    def _of_display(self, name, key):
        address = DBusAddress(f"/org/kde/ScreenBrightness/{name}", BRIGHTNESS, f"{BRIGHTNESS}.Display")
        return self._ask(self.session.bus, Properties(address).get(key))[0][1]
