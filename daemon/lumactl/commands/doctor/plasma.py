"""Checks of what `lumactl install` arranges for Plasma."""

import os
from collections.abc import Iterator, Mapping

from lumactl.client import Client, Status
from lumactl.commands.doctor.check import FAULT, NOTE, OK, Check
from lumactl.commands.install import choice, plasma
from lumadrivers.backlight import THROUGH_DESKTOP
from lumadrivers.desktop.consent import SAY_YES
from lumadrivers.desktop.kde import KWIN_NAME
from lumadrivers.desktop.night_switch import KWIN_NIGHT_LIGHTS

_TOPIC = "Plasma"


def checks(client: Client, served: Mapping[str, Status], on_x11: bool) -> Iterator[Check]:
    if not client.has_owner(KWIN_NAME):
        return
    if on_x11:
        places = ((each.object_path, each.interface) for each in KWIN_NIGHT_LIGHTS)
        if any(client.property_of(KWIN_NAME, *each, "enabled") is True for each in places):
            text = "on X11, KDE's night light is on, and rewrites the ramp"
            yield Check(FAULT, "rivals", text, "turn Night Light off in System Settings")
        return
    if os.path.lexists(plasma.grant().entry) and choice.stored() is not False:
        yield Check(OK, _TOPIC, f"{plasma.grant().program} may read the screen")
    else:
        yield Check(NOTE, _TOPIC, "lumad may not read the screen, so no mode follows the picture", SAY_YES)
    theirs = [each["connector"] for each in served.values() if each["control"] == THROUGH_DESKTOP]
    if theirs:
        text = f"PowerDevil has the backlight of {', '.join(theirs)}, so modes dim by the ramp alone"
        yield Check(NOTE, _TOPIC, text, plasma.restart_advice())
