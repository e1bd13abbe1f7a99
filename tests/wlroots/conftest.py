import pytest

from rig.root import NEXT, SUITES, Root, on_desktops
from rig.screens.wlroots import Hyprland, Labwc, Sway

_HYPRLANDS = [(Hyprland, suite) for suite in SUITES if suite == NEXT]
_SWAYS = [(Sway, suite) for suite in SUITES]


def _desk_fixture(cases):
    @pytest.fixture(params=on_desktops(cases), ids=[f"{kind.program}-{suite}" for kind, suite in cases])
    def fixture(request, session, logind):
        kind, suite = request.param
        desk = kind(session, logind, Root(suite))
        yield desk
        desk.close()
        print(desk.log[-600:])

    return fixture


desk = _desk_fixture([*_SWAYS, *((Labwc, suite) for suite in SUITES), *_HYPRLANDS])
sway = _desk_fixture(_SWAYS)
hyprland = _desk_fixture(_HYPRLANDS or [(Hyprland, SUITES[0])])  # which skips, and says why
