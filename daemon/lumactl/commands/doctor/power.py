"""Checks of the power managers of X11's desktops, which write a laptop's backlight too."""

from collections.abc import Iterator, Mapping

from lumactl.client import Client, Status
from lumactl.commands.doctor.check import FAULT, NOTE, OK, Check
from lumactl.commands.install import mate
from lumad.xdg import data_home
from lumadrivers.desktop.gnome import settings
from lumadrivers.desktop.xdesktops import power
from lumadrivers.desktop.xdesktops.power import mate_settings

_TOPIC = "power"
_NAMES = {power.CINNAMON: "Cinnamon", power.GNOME: "GNOME", power.PLASMA: "Plasma", power.XFCE: "Xfce"}
_AMBIENT = power.CINNAMON_SCHEMA, "ambient-enabled"
_CINNAMON_SCREEN = power.CINNAMON, "/org/cinnamon/SettingsDaemon/Power", f"{power.CINNAMON}.Screen"


def checks(client: Client, served: Mapping[str, Status], on_x11: bool) -> Iterator[Check]:
    if not on_x11:
        return
    running = [name for bus_name, name in _NAMES.items() if client.has_owner(bus_name)]
    for name in running + ["LXQt"] * power.is_session_of("LXQt"):
        yield Check(OK, _TOPIC, f"{name}'s dimming passes, and lumad learns only from its keys and slider")
    has_panel = not served or any(each["internal"] for each in served.values())
    senses = "Cinnamon" in running and client.property_of(*_CINNAMON_SCREEN, "AmbientLightSupported") is True
    if senses and has_panel and settings.get(*_AMBIENT) == "true":
        text = "Cinnamon's automatic brightness moves the backlight, and lumad takes that for your choice"
        fix = f"gsettings set {' '.join(_AMBIENT)} false  # and put [ambient] in the config instead"
        yield Check(FAULT, _TOPIC, text, fix)
    if client.has_owner(power.MATE):
        yield _of_mate(has_panel)


def _of_mate(has_panel: bool) -> Check:
    taken_over = mate_settings.is_taken_over(data_home())
    turn_off = f"gsettings set {mate_settings.SCHEMA} {mate_settings.SWITCH} false"
    if mate.is_switched_on():
        text = "MATE sets a laptop's backlight to its own percentages, so it flashes until lumad undoes that"
        return Check(
            FAULT if has_panel else NOTE, _TOPIC, text, turn_off if taken_over else "lumactl install"
        )
    if taken_over:
        return Check(OK, _TOPIC, "lumad dims in MATE's place, on battery and when idle, by MATE's settings")
    text = "you have switched MATE's dimming off, so lumad does none in its place"
    fix = f"to have it: gsettings reset {mate_settings.SCHEMA} {mate_settings.SWITCH} && lumactl install"
    return Check(NOTE, _TOPIC, text, fix)
