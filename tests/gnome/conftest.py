import re

import pytest

from rig.gnome.desk import GnomeDesk
from rig.root import SUITES, Root, on_desktops


@pytest.fixture(params=on_desktops(SUITES))
def bare_desk(request, session, logind):
    """With no display yet."""
    desk = GnomeDesk(session, logind, Root(request.param))
    yield desk
    desk.close()
    complaints = re.findall(
        r"^.*(?:\n.*)?\n.*lumad@lumad\.org/.*$|^.*already disposed.*$", desk.log, re.MULTILINE
    )
    assert not complaints


@pytest.fixture
def desk(bare_desk):
    """A laptop of 5 to 400 cd/m², at full brightness."""
    bare_desk.add_panel()
    return bare_desk


@pytest.fixture
def docked(desk):
    """And beside it a DDC/CI monitor of 40 to 400 cd/m², at half its backlight."""
    desk.add_monitor()
    return desk
