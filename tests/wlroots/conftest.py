import pytest

from rig.root import NEXT, STABLE, SUITES, Root
from rig.screens.wlroots import Hyprland, Labwc, Sway, Wayfire

_HYPRLANDS = [(Hyprland, suite) for suite in SUITES if suite == NEXT]
_WAYFIRES = [(Wayfire, f"{suite}-x11") for suite in SUITES if suite == STABLE]
_SWAYS = [(Sway, suite) for suite in SUITES]


def _desk_fixture(cases):
    marks = {Wayfire: [pytest.mark.test_all]}
    params = [pytest.param(each, marks=[pytest.mark.desktop, *marks.get(each[0], [])]) for each in cases]

    @pytest.fixture(params=params, ids=[f"{kind.program}-{suite}" for kind, suite in cases])
    def fixture(request, session, logind):
        kind, suite = request.param
        desk = kind(session, logind, Root(suite))
        yield desk
        desk.close()
        print(desk.log[-600:])

    return fixture


desk = _desk_fixture([*_SWAYS, *((Labwc, suite) for suite in SUITES), *_WAYFIRES, *_HYPRLANDS])
sway = _desk_fixture(_SWAYS)
hyprland = _desk_fixture(_HYPRLANDS or [(Hyprland, SUITES[0])])  # which skips, and says why
