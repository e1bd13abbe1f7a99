"""What a key binding needs: `-d focused`, steps of temperature, and the level as a notification."""

import subprocess

from jeepney import DBusAddress, new_method_call
from pytest import approx

from lumadrivers.sim.edid import make_edid
from rig.common import PATIENCE_S, eventually, eventually_passes
from rig.screens.sway import Sway
from rig.services.mocks import Notifications


def test_on_x11_focused_is_the_windows_display_or_else_the_pointers(session, row):
    for connector in ("DP-1", "DP-2"):
        row.add(connector)
    row.configure('mode = "fixed"\n')
    session.start()
    # The dummy driver keeps the pointer in its first 640 columns, so the outputs move under it.
    for connector, (first, second) in (("DP-2", ("640x0", "0x0")), ("DP-1", ("0x0", "640x0"))):
        row.server.run("xrandr", "--output", "DUMMY0", "--pos", first, "--output", "DUMMY1", "--pos", second)
        row.server.run("xdotool", "mousemove", "100", "100")
        eventually(lambda connector=connector: session.focused() == connector)
    row.server.start("openbox")
    eventually(
        lambda: (
            row.server.root.get_full_property(row.server.display.get_atom("_NET_SUPPORTED"), 0) is not None
        )
    )
    row.server.start("xterm", "-geometry", "60x5+600+50", "-e", "cat")  # mostly on the second
    eventually(lambda: session.focused() == "DP-2")
    session.ctl("set-max", "100", "-d", "Focused", "--wait")
    assert (row.light("DP-1"), row.light("DP-2")) == (approx(220, rel=0.01), approx(100, rel=0.01))


def test_on_sway_focused_is_the_windows_output_or_else_the_empty_one_in_use(session, closing):
    sway = closing(Sway(xwayland=True))
    sway.serve(session)
    sway.command("create_output")
    session.start()
    eventually(lambda: len(session.displays()) == 2)
    sway.open("xterm", "-e", "cat", DISPLAY=sway.x_display())
    eventually_passes(lambda: sway.command('[class="XTerm"] focus'))
    for output in ("HEADLESS-1", "HEADLESS-2", "HEADLESS-1"):
        sway.command(f"focus output {output}")
        assert session.focused() == output


def test_with_no_desktop_focused_needs_a_sole_display(session, devices, monitor):
    session.start()
    assert session.focused() == "HDMI-A-1"
    devices.add_monitor("DP-1", bus=5)
    devices.plug("DP-1", True)
    eventually(lambda: len(session.displays()) == 2)
    result = session.run("lumactl", "set-max", "50", "-d", "focused")
    assert (result.returncode, "does not tell" in result.stderr, monitor.sets) == (1, True, [])


def test_steps_of_temperature_start_from_native_and_stop_at_the_ends(session, monitor, xvfb):
    session.start()
    session.ctl("set-temp", "5500", "--wait")
    drive = xvfb.white_drive()
    session.ctl("set-temp", "native")
    for step in ("-500", "-500K"):
        session.ctl("set-temp", step, "--wait")
    assert xvfb.white_drive() == approx(drive, abs=0.001)
    for step, kelvin in (("+250", 5750), ("-9000", 1000)):
        session.ctl("set-temp", step)
        assert session.display()["temperature"] == kelvin
    assert session.run("lumactl", "set-temp", "+warm").returncode == 2


def test_a_held_key_replaces_one_notification_whose_bar_moves_evenly(session, devices, closing):
    devices.add_monitor(edid=make_edid(name="<b>A&B"))
    session.start()
    assert "nothing shows notifications" in session.ctl("set-max", "300", "--notify").stderr
    notifications = closing(Notifications(session))
    presses = [
        session.spawn("lumactl", "set-max", "-10%", "--notify", stderr=subprocess.DEVNULL) for _ in range(5)
    ]
    assert [each.wait(PATIENCE_S) for each in presses] == [0] * 5
    assert [each[0] for each in notifications.levels()] == [0, 1, 1, 1, 1]
    assert notifications.levels()[-1][1:] == (
        "Brightness: 55 cd/m²",
        "&lt;b&gt;A&amp;B",
        50,
    )  # L* 50 is 18.4 %


def test_the_real_mako_shows_one_notification(session, monitor, closing):
    sway = closing(Sway())
    sway.serve(session)
    session.start()
    session.spawn("mako")
    eventually(lambda: session.bus.has_owner(Notifications.NAME))
    for nits in ("300", "100", "120"):
        session.ctl("set-max", nits, "--notify")
    mako = DBusAddress("/fr/emersion/Mako", Notifications.NAME, "fr.emersion.Mako")
    ((shown,),) = session.bus.connection.send_and_get_reply(new_method_call(mako, "ListNotifications")).body
    assert shown["summary"] == ("s", "Brightness: 120 cd/m²")
