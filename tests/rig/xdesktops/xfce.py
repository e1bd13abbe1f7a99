"""Xfce's power manager, and xiccd, which loads its profiles."""

from rig.common import eventually
from rig.xdesktops.desk import X11Desk

POWER = "org.xfce.PowerManager"
_KINDS = {bool: "bool", int: "uint", str: "string"}


class Xfce(X11Desk):
    name = "XFCE"

    def __init__(self, session, logind):
        super().__init__(session, logind)
        self.start(self.root.find("usr/lib/*/xfce4/xfconf/xfconfd"), owns="org.xfce.Xfconf")

    def start_colour(self):
        super().start_colour()
        self.colour_daemon = self.start("xiccd")
        for connector in self.devices:
            self.colord_device(connector)

    def start_power(self):
        self.power_daemon = self.start("xfce4-power-manager", owns=POWER)
        eventually(lambda: self.call(POWER, "GetConfig", interface="org.xfce.Power.Manager"), 60)

    def set_power(self, key, value):
        """One of the power manager's settings."""
        where = "--channel", "xfce4-power-manager", "--property", f"/xfce4-power-manager/{key}"
        self.run(
            "xfconf-query", *where, "--create", "--type", _KINDS[type(value)], "--set", str(value).lower()
        )

    def drag_slider(self, share):
        """The panel's slider runs the helper itself."""
        self.logind.backlights["helper"].set(round(share * 19200))

    def dim_when_idle(self, after_s):
        """On battery. 9 stands for never."""
        self.set_power("brightness-on-battery", after_s)
