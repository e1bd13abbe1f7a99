import pytest

from rig.plasma import Plasma
from rig.root import SUITES, Root, on_desktops


@pytest.fixture(params=on_desktops(SUITES))
def bare_desk(request, session, logind):
    """With no display yet."""
    desk = Plasma(session, logind, Root(request.param))
    yield desk
    desk.close()
    print(desk.log[-6000:])


@pytest.fixture
def desk(bare_desk):
    """A DDC/CI monitor of 40 to 400 cd/m², at half its backlight."""
    bare_desk.add_monitor()
    return bare_desk


@pytest.fixture
def laptop(bare_desk):
    """Of 5 to 400 cd/m², at full brightness."""
    bare_desk.add_panel()
    return bare_desk
