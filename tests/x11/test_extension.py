"""lumad's extension in the real GNOME Shell on X11, where the service does not attach to it."""

import numpy as np
from Xlib import X

from rig.common import eventually
from rig.desk import PANEL
from rig.gnome import SHELL

_TEXTS = """(function texts(actor) {
    return [actor.text ?? [], ...actor.get_children().map(texts)].flat();
})(Main.panel.statusArea.quickSettings.menu.actor).join('|')"""


def test_it_gives_the_quick_settings_and_the_shader(gnome):
    gnome.begin(install=True, colour=False)

    def greys():
        return np.frombuffer(
            gnome.screen.server.root.get_image(200, 200, 8, 8, X.ZPixmap, 0xFFFFFF).data, "u4"
        )

    eventually(
        lambda: "Adapt light" in (texts := gnome.call(SHELL, "Eval", "s", _TEXTS)[1]) and "cd/m²" in texts
    )
    assert "Built-in display" not in gnome.call(SHELL, "Eval", "s", _TEXTS)[1]  # GNOME has that slider
    gnome.pages[PANEL].show(128)
    assert "The shader is on." in gnome.session.ctl("shader", "--for", "gnome").stdout
    eventually(lambda: len(set(greys())) > 1)
    gnome.session.ctl("shader", "--for", "gnome", "--off")
    eventually(lambda: set(greys() & 0xFFFFFF) == {0x808080})
    assert "lumad@lumad.org/" not in gnome.log
