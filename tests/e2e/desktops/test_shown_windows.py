"""Rules by the windows that each display shows, through the installed service."""

import signal

from pytest import approx
from Xlib import X

from rig.common import end, eventually, eventually_passes
from rig.screens.sway import Sway
from scenes.rules import RULES, applications


def test_under_openbox(session, row):
    monitors = [row.add(connector) for connector in ("DP-1", "DP-2")]
    row.configure('mode = "fixed"\n')
    server = row.server
    server.start("openbox", "--sm-disable", HOME=str(session.folder))
    eventually(lambda: server.display.get_selection_owner(server.display.get_atom("WM_S0")) != X.NONE)
    session.start()
    session.ctl("set-max", "200", "--wait")
    writes = [len(each.sets) for each in monitors]

    def manage(window, *words):
        server.run("wmctrl", "-ir", str(window.id), *words)

    def opened(name, x):
        window = server.root.create_window(0, 0, 200, 100, 0, X.CopyFromParent)
        window.set_wm_class(name.lower(), name)
        window.map()
        server.display.sync()
        eventually(lambda: window.get_attributes().map_state == X.IsViewable)
        manage(window, "-e", f"0,{x},50,-1,-1")
        return window

    def lit(*nits):
        def check():
            assert [row.light(each) for each in row.devices] == approx(nits, rel=0.02)

        eventually_passes(check)

    editor = opened("Editor", 700)
    assert applications(session) == ["Editor"]
    row.configure(RULES)
    session.ctl("reload")
    lit(100, 200)
    manage(editor, "-e", "0,50,50,-1,-1")
    lit(200, 100)
    film = opened("org.test.Film", 700)
    lit(100, 200)
    manage(film, "-b", "add,fullscreen")
    lit(40, 200)
    server.run("wmctrl", "-ia", str(editor.id))
    eventually(lambda: session.focused() == "DP-1")
    lit(40, 200)
    assert "by rule (*.film, full screen, on another display)" in session.ctl("status").stdout
    assert applications(session) == ["Editor", "org.test.Film"]
    for hide, bring_back in (
        (lambda: manage(film, "-t", "1"), lambda: manage(film, "-t", "0")),
        (
            lambda: server.run("xdotool", "windowminimize", str(film.id)),
            lambda: manage(film, "-b", "remove,hidden"),
        ),
    ):
        hide()
        lit(200, 100)
        bring_back()
        lit(40, 200)
    server.run("wmctrl", "-s", "1")
    lit(200, 200)
    server.run("wmctrl", "-s", "0")
    lit(40, 200)
    assert [len(each.sets) for each in monitors] == writes
    session.stop(signal.SIGKILL)
    session.run("lumad", "--restore")
    lit(200, 200)


def test_on_sway(session, closing):
    """Its headless outputs have no light to read, so this reads which rule each has."""
    sway = closing(Sway(xwayland=True))
    sway.serve(session)
    sway.command("create_output")
    session.configure(RULES)
    session.start()
    display = sway.x_display()

    def ruled(*shares):
        def check():
            reasons = [session.displays()[f"HEADLESS-{number}"]["reason"] for number in (1, 2)]
            assert [each.partition("dimmed to ")[2][:2] for each in reasons] == [*shares]

        eventually_passes(check)

    ruled("", "")
    sway.command("focus output HEADLESS-1")
    sway.open("xterm", "-e", "cat", DISPLAY=display)
    ruled("", "50")
    sway.command("focus output HEADLESS-2")
    film = sway.open("xterm", "-class", "org.test.Film", "-e", "cat", DISPLAY=display)
    ruled("50", "")
    sway.command("fullscreen enable; focus output HEADLESS-1")
    ruled("20", "")
    sway.command("focus output HEADLESS-2; workspace empty; focus output HEADLESS-1")
    ruled("", "50")
    assert applications(session) == ["org.test.Film", "XTerm"]
    sway.command('[class="org.test.Film"] focus')
    ruled("20", "")
    # Any other compositor has only wlr-foreign-toplevel.
    session.stop()
    del session.environment["SWAYSOCK"]
    session.start()
    ruled("20", "")
    sway.command("fullscreen disable")
    ruled("50", "")
    end(film)
    sway.command("focus output HEADLESS-1")
    ruled("", "50")
