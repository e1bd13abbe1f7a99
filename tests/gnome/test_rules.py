"""Rules by the windows that each monitor shows, on the real GNOME."""

from rig.common import eventually
from rig.desk import MONITOR, PANEL
from rig.gnome.desk import MUTTER_NAMES
from rig.screens.window import Window
from scenes.rules import RULES, applications


def test_the_monitors_that_are_not_in_use_are_dimmed(docked):
    def lit(panel, monitor):
        docked.settles_at(panel, PANEL, within=0.02)
        docked.settles_at(monitor, MONITOR, within=0.02)

    def manage(name, action):
        docked.js(
            f"global.display.list_all_windows().find(each => each.get_wm_class() === '{name}').{action}"
        )

    docked.begin(RULES)
    docked.set_max(200)
    Window(docked, "org.test.Editor", MUTTER_NAMES[PANEL]).show(255)
    lit(200, 100)
    slider = docked.slider()
    Window(docked, "org.test.Film", MUTTER_NAMES[MONITOR]).show(255)
    lit(40, 200)
    manage("org.test.Editor", "activate(global.get_current_time())")
    lit(40, 200)
    assert (docked.session.focused(), docked.slider()) == (PANEL, slider)
    manage("org.test.Film", "minimize()")
    lit(200, 100)
    assert {"org.test.Editor", "org.test.Film"} <= {*applications(docked.session)}
    manage("org.test.Film", "unminimize()")
    lit(40, 200)
    manage("org.test.Film", "move_to_monitor(Main.layoutManager.primaryIndex)")
    manage("org.test.Film", "activate(global.get_current_time())")
    lit(200, 40)
    docked.js("global.workspace_manager.get_workspace_by_index(1).activate(global.get_current_time())")
    eventually(lambda: "full screen" not in docked.status(MONITOR)["reason"])
