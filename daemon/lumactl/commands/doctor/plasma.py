"""Checks of what `lumactl install` arranges for Plasma."""

import os
from collections.abc import Iterator, Mapping

from lumactl.client import Client, Status
from lumactl.commands.doctor.check import NOTE, OK, Check
from lumactl.commands.install import choice, plasma
from lumadrivers.backlight import THROUGH_DESKTOP
from lumadrivers.desktop.consent import SAY_YES
from lumadrivers.desktop.kde import KWIN_NAME

_TOPIC = "Plasma"


def checks(client: Client, served: Mapping[str, Status], on_x11: bool) -> Iterator[Check]:
    if on_x11 or not client.has_owner(KWIN_NAME):
        return
    if os.path.lexists(plasma.grant().entry) and choice.stored() is not False:
        yield Check(OK, _TOPIC, f"{plasma.grant().program} may read the screen")
    else:
        yield Check(NOTE, _TOPIC, "lumad may not read the screen, so no mode follows the picture", SAY_YES)
    theirs = [each["connector"] for each in served.values() if each["control"] == THROUGH_DESKTOP]
    if theirs:
        text = f"PowerDevil has the backlight of {', '.join(theirs)}, so modes dim by the ramp alone"
        yield Check(NOTE, _TOPIC, text, plasma.restart_advice())
