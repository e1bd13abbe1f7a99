"""Each desktop has a laptop of 5 to 400 cd/m² at full light, and a DDC/CI monitor of 40 to 400 at half."""

import pytest

from rig.root import on_desktops
from rig.xdesktops.cinnamon import Cinnamon
from rig.xdesktops.gnome import Gnome
from rig.xdesktops.mate import Mate
from rig.xdesktops.plasma import Plasma
from rig.xdesktops.sessions import CinnamonSession, LxqtSession, MateSession, XfceSession
from rig.xdesktops.xfce import Xfce


def _desk_fixture(*kinds):
    @pytest.fixture(params=on_desktops(kinds), ids=[kind.__name__ for kind in kinds])
    def fixture(request, session, logind):
        desk = request.param(session, logind)
        desk.add_panel()
        desk.add_monitor()
        yield desk
        desk.close()
        print(desk.log[-3000:])

    return fixture


cinnamon, gnome, mate, plasma, xfce = map(_desk_fixture, (Cinnamon, Gnome, Mate, Plasma, Xfce))
desk = _desk_fixture(Cinnamon, Gnome, Mate, Plasma, Xfce)
with_night_light = _desk_fixture(Cinnamon, Gnome, Plasma)
with_profiles = _desk_fixture(Cinnamon, Gnome, Xfce)
gnome_or_plasma = _desk_fixture(Gnome, Plasma)
whole_session = _desk_fixture(CinnamonSession, XfceSession, MateSession, LxqtSession)
