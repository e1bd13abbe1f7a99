"""The installed `lumactl tray`, against the running service, a scripted panel and Xfce's real one."""

import signal
import time
from collections import Counter
from pathlib import Path

import pytest
from jeepney import DBusAddress, DBusErrorResponse, HeaderFields, message_bus, new_method_call
from jeepney.wrappers import unwrap_msg
from pytest import approx

from lumactl.live import words
from lumad.modes import MODES
from lumadrivers.sim.edid import make_edid
from rig.common import PATIENCE_S, end, eventually
from rig.screens.xfce import XfcePanel
from rig.screens.xserver import XServer
from rig.services.mocks import Notifications
from rig.services.stand_in import PROPERTIES
from rig.services.tray import MENU, TRAY, Node, Tray, Watcher, plain
from rig.session import NAME

FLYOUT = "org.lumad.Flyout1"
NOT_RUNNING = "lumad is not running"
FIXED, ZONES = "Keep the light steady", "Dim dark pictures"
ICON_YELLOW = (0xFF, 0xC9, 0x4D)


@pytest.fixture
def tray(session, monitor):
    session.environment["QT_QPA_PLATFORM"] = "offscreen"  # for the window, which ends with the session's bus
    session.start()
    tray = Tray(session)
    tray.menu("Brightness")
    return tray


def members(signals):
    return Counter(each.header.fields[HeaderFields.member] for each in signals)


def ceiling_nits(session):
    return session.display()["max"]


def test_the_menu_sets_the_light(session, light, tray):
    assert tray.menu().labels == [
        *("Brightness: 220 cd/m²", "Warmth: Neutral", "Preset", "Mode: Dim dark pictures", "Pause"),
        *(session.display()["name"], "Open the window", "Quit"),
    ]
    assert tray.menu("Brightness").labels[-2:] == ["300 cd/m²", "Maximum"]
    tray.click("Brightness", "120")
    eventually(lambda: light() == approx(120, rel=0.02))
    eventually(lambda: tray.menu("Brightness: 120").marked == ["120 cd/m²"])
    tray.click("Brightness", "Brighter")
    eventually(lambda: ceiling_nits(session) > 125)
    tray.click("Brightness", "Dimmer")
    eventually(lambda: ceiling_nits(session) == approx(120, abs=1))
    tray.click("Brightness", "Maximum")
    eventually(lambda: tray.menu("Brightness: 400").marked == ["Maximum"])
    tray.click("Warmth", "5000 K")
    eventually(lambda: tray.menu("Warmth: 5000 K").marked == ["5000 K"])
    for mode in reversed(MODES):
        tray.click("Mode", words.mode(mode))
        eventually(lambda mode=mode: tray.menu("Mode").marked == [words.mode(mode)])
        assert session.display()["mode"] == mode
    labels = " ".join(node.label for node in tray.menu().walk()).lower()
    assert [word for word in ("zones", "saver", "ceiling", "native", "hdmi-a") if word in labels] == []


def test_the_menu_switches_the_input_and_sets_the_volume(session, monitor, tray, closing):
    assert (tray.menu("Simulated", "Input").labels, monitor.capabilities_reads) == (["Ask the monitor"], 0)
    tray.click("Simulated", "Input", "Ask the monitor")
    eventually(lambda: tray.menu("Simulated", "Input: HDMI 1").marked == ["HDMI 1"])
    tray.click("Simulated", "Volume: 40 %", "Louder")
    tray.click("Simulated", "Volume: 45 %", "Mute")
    eventually(lambda: monitor.volume == 0)
    tray.click("Simulated", "Volume", "Unmute")
    eventually(lambda: monitor.volume == 45)
    notifications = closing(Notifications(session))
    tray.click("Simulated", "Input", "HDMI 1")
    eventually(lambda: notifications.summaries() == ["Nothing was sent"])
    assert "input_read_back = false" in notifications.bodies()[0]
    monitor.set(faults=["hears-shown-input-only"])
    tray.click("Simulated", "Input", "DisplayPort 1")
    eventually(lambda: monitor.input == 0x0F)
    tray.click("Simulated", "Input: DisplayPort 1", "HDMI 1")
    eventually(lambda: notifications.summaries() == ["Nothing was sent", "lumad could not do that"])


def test_a_click_opens_the_flyout_and_with_no_qt_the_menu(session, tray, closing):
    assert not tray.item()["ItemIsMenu"]
    tray.call_item("Activate", "ii", 0, 0)
    eventually(lambda: session.bus.has_owner(FLYOUT))
    end(tray.process)
    assert session.bus.has_owner(FLYOUT)
    session.hide_module("PySide6")
    plain_tray = Tray(session)
    notifications = closing(Notifications(session))
    plain_tray.click("Open the window")
    eventually(lambda: notifications.summaries() == ["lumad's window cannot open"])
    assert plain_tray.item()["ItemIsMenu"]
    with pytest.raises(DBusErrorResponse, match="UnknownMethod"):
        plain_tray.call_item("Activate", "ii", 0, 0)


def test_it_pauses_for_a_while_or_until_resumed(session, tray):
    assert "Resume" not in tray.menu().labels
    tray.click("Pause", "For 30 minutes")
    eventually(lambda: session.display()["paused_until"] == approx(time.time() + 1800, abs=60))
    tray.click("Paused until ", "Until I resume")
    eventually(lambda: tray.menu("Pause").label == "Paused")
    assert tray.item()["ToolTip"][3].endswith("Paused")
    tray.click("Resume")
    eventually(lambda: tray.menu("Pause").label == "Pause")
    for paused in (True, False):
        tray.call_item("SecondaryActivate", "ii", 0, 0)
        eventually(lambda paused=paused: ("Resume" in tray.menu().labels) == paused)
        assert session.display()["paused"] == paused


def test_presets_are_chosen_marked_and_reloaded(session, xvfb, tray):
    assert tray.menu("Preset").labels == [
        "Office",
        "Night",
        "Movie",
        "sRGB",
        "DICOM clear",
        "DICOM blue",
        "Back to my own",
    ]
    tray.click("Preset", "sRGB")
    eventually(lambda: tray.menu("Preset: sRGB").marked == ["sRGB"])
    assert ceiling_nits(session) == 80
    session.ctl("set-max", "90")
    eventually(lambda: tray.menu("Preset").marked == [])
    tray.click("Preset", "Back to my own")
    eventually(lambda: session.display()["curve"] == "native")
    session.configure(session.config_path.read_text() + "[preset.late_show]\nmax = 55\n")
    session.ctl("reload")
    tray.click("Simulated", "Preset", "late__show")
    eventually(lambda: ceiling_nits(session) == 55)


def test_displays_come_and_go_and_those_that_differ_get_no_mark(session, devices, tray):
    ids = {node.id for node in tray.menu().walk()}
    with tray.signals() as heard:
        devices.add_monitor("DP-1", 5, edid=make_edid("B_<i>&"))
        devices.plug("DP-1", True)
        second = tray.menu("B__<i>&")
    assert members(heard)["LayoutUpdated"]
    assert ids < {node.id for node in tray.menu().walk()}
    assert tray.item()["ToolTip"][3].startswith("B_&lt;i&gt;&amp;: ~")
    tray.click("B__", "Mode", FIXED)
    tray.click("B__", "Warmth", "4000 K")
    assert tray.menu("Warmth: Mixed").marked == []
    assert [tray.menu(*at, "Mode").marked for at in ((), ("B__",), ("Simulated",))] == [[], [FIXED], [ZONES]]
    devices.plug("DP-1", False)
    eventually(lambda: tray.menu("Mode").marked == [ZONES])
    with pytest.raises(DBusErrorResponse, match="no item"):
        tray.call_menu("Event", "isvu", second.find("Mode", "Spare").id, "clicked", ("s", ""), 0)
    devices.plug("HDMI-A-1", False)
    eventually(lambda: tray.menu().labels == ["No display was found", "Open the window", "Quit"])
    devices.plug("DP-1", True)
    assert tray.menu("B__").id == second.id


def test_every_method_of_the_menu_agrees_with_the_layout(session, tray):
    root, fixed = tray.menu(), tray.menu("Mode", FIXED).id
    (groups,) = tray.call_menu("GetGroupProperties", "aias", [], [])
    assert {number: plain(each) for number, each in groups} == {n.id: n.properties for n in root.walk()}
    (groups,) = tray.call_menu("GetGroupProperties", "aias", [fixed, 9999], ["toggle-state"])
    assert groups == [(fixed, {"toggle-state": ("i", 0)})]
    assert tray.call_menu("GetProperty", "is", fixed, "toggle-type") == (("s", "radio"),)
    assert tray.call_menu("GetProperty", "is", fixed, "visible") == (("b", True),)
    shallow = Node.parse(tray.call_menu("GetLayout", "iias", 0, 1, ["type", "children-display"])[1])
    assert [node.id for node in shallow.walk()[1:]] == [node.id for node in root.children]
    assert shallow.labels == []
    assert tray.call_menu("AboutToShow", "i", 0) == (False,)
    assert tray.call_menu("AboutToShowGroup", "ai", [0, 9999]) == ([], [9999])
    events = [(9999, "clicked"), (fixed, "clicked"), (tray.menu("Quit").id, "hovered")]
    assert tray.call_menu("EventGroup", "a(isvu)", [(*each, ("i", 0), 0) for each in events]) == ([9999],)
    eventually(lambda: tray.menu("Mode").marked == [FIXED])
    assert tray.call("/MenuBar", PROPERTIES, "Get", "ss", MENU, "Version") == (("u", 3),)
    for call in (("GetLayout", "iias", 9999, -1, []), ("GetProperty", "is", fixed, "colour")):
        with pytest.raises(DBusErrorResponse, match="InvalidArgs"):
            tray.call_menu(*call)


def test_a_change_made_elsewhere_is_signalled_item_by_item(session, tray):
    zones, fixed = tray.menu("Mode", ZONES).id, tray.menu("Mode", FIXED).id
    with tray.signals() as heard:
        session.ctl("set-mode", "fixed")
        eventually(lambda: tray.menu("Mode").marked == [FIXED])
    assert set(members(heard)) == {"ItemsPropertiesUpdated"}
    changes = dict(heard[0].body[0])
    assert (changes[zones], changes[fixed]) == ({"toggle-state": ("i", 0)}, {"toggle-state": ("i", 1)})
    with tray.signals(linger_s=3) as heard:  # a panel may have taken the mark off by itself
        tray.click("Mode", FIXED)
    assert dict(heard[0].body[0])[fixed] == {"toggle-state": ("i", 1)}


def test_a_film_neither_rebuilds_the_menu_nor_floods_the_bus(session, xvfb, tray):
    session.ctl("set-mode", "average", "--wait")
    eventually(lambda: tray.menu("Mode").marked == ["Use the least power"])
    start_s = time.monotonic()
    with tray.signals() as heard:
        for level in range(250, 50, -5):
            xvfb.paint(level)
            time.sleep(0.1)
    assert set(members(heard)) - {"ItemsPropertiesUpdated"} == {"NewToolTip"}
    assert max(members(heard).values()) <= time.monotonic() - start_s + 1
    session.call("Wait")
    eventually(lambda: tray.item()["ToolTip"][3].endswith(f" {session.display()['luminance']:.0f} cd/m²"))


def test_at_rest_it_never_wakes_and_it_has_no_numpy(tray):
    process = Path(f"/proc/{tray.process.pid}")

    def sleeps_on():
        before = (process / "status").read_text().partition("voluntary_ctxt_switches")[2]
        time.sleep(3)
        return (process / "status").read_text().partition("voluntary_ctxt_switches")[2] == before

    eventually(sleeps_on)
    assert "numpy" not in (process / "maps").read_text()


@pytest.mark.parametrize(
    ("desktop", "orientation", "notch_up"),
    [("XFCE", "vertical", [-1]), ("", "VERTICAL", [120]), ("KDE", "Vertical", [4] * 30)],
)
def test_scrolling_steps_the_ceiling(session, monitor, desktop, orientation, notch_up):
    session.environment["XDG_CURRENT_DESKTOP"] = desktop
    session.start()
    session.call("StepMaxPercent", "d", 5.0)
    session.call("Wait")  # the step's own reply waits only half a second for the monitor
    stepped_nits = ceiling_nits(session)
    assert stepped_nits > 225
    session.call("SetMax", "d", 220.0)
    tray = Tray(session)
    tray.menu("Brightness")
    tray.call_item("Scroll", "is", 120, "horizontal")
    for sign, nits in ((1, stepped_nits), (-1, 220)):
        for delta in notch_up:
            tray.call_item("Scroll", "is", sign * delta, orientation)
        eventually(lambda nits=nits: ceiling_nits(session) == approx(nits, abs=1))
    tray.call_item("Scroll", "is", 2**31 - 1, orientation)
    eventually(lambda: ceiling_nits(session) == 400)


def test_it_starts_first_and_outlives_the_panel_and_the_service(session, monitor):
    tray = Tray(session)
    assert tray.menu().labels == [NOT_RUNNING, "Start lumad", "Quit"]
    for refusals, number in ((0, signal.SIGTERM), (1, signal.SIGKILL)):
        watcher = Watcher(session, refusals)
        eventually(lambda watcher=watcher: watcher.items == [tray.name])
        watcher.close()
        session.start()
        tray.menu("Simulated", "Brightness: 220")
        session.stop(number)
        tray.menu(NOT_RUNNING)
        assert tray.item()["ToolTip"][3] == NOT_RUNNING


def test_only_a_click_starts_the_service(session, monitor, closing):
    watcher = closing(Watcher(session))
    tray = Tray(session)
    eventually(lambda: watcher.items == [tray.name])
    tray.click("Start lumad")
    tray.menu("It did not start")
    end(tray.process)
    asked = session.folder / "asked"
    (session.bus.services / f"{NAME}.service").write_text(
        f"[D-BUS Service]\nName={NAME}\nExec=/usr/bin/touch {asked}\n"
    )
    tray = Tray(session)
    tray.call_item("Scroll", "is", 120, "vertical")
    tray.call_item("SecondaryActivate", "ii", 0, 0)
    tray.menu(NOT_RUNNING)
    time.sleep(1)
    assert not asked.exists()
    tray.click("Start lumad")
    eventually(asked.exists)
    session.start()
    tray.menu("Brightness: 220")


@pytest.mark.parametrize("ending", ["quit", "SIGTERM", "SIGINT", "bus"])
def test_it_ends_in_silence(session, ending):
    tray = Tray(session)
    if ending == "quit":
        tray.click("Quit")
    elif ending == "bus":
        end(session.bus.process)
    else:
        tray.process.send_signal(signal.Signals[ending])
    assert (tray.process.wait(PATIENCE_S), session.log) == (0, "")


def test_the_menu_is_there_from_the_instant_that_the_tray_has_its_name(session):
    """The bus holds a call back while it starts a name's owner, and hands it over with the name."""
    bus = session.bus
    (bus.services / f"{TRAY}.service").write_text(f"[D-BUS Service]\nName={TRAY}\nExec=/bin/sleep 20\n")
    bus.connection.send_and_get_reply(message_bus.ReloadConfig())
    call = new_method_call(DBusAddress("/MenuBar", TRAY, MENU), "GetLayout", "iias", (0, -1, []))
    session.spawn("lumactl", "tray")
    _, layout = unwrap_msg(bus.connection.send_and_get_reply(call, timeout=PATIENCE_S))
    assert "Quit" in Node.parse(layout).labels[-1]


def test_a_second_tray_and_one_with_no_bus_end_with_one_line(session):
    first = Tray(session)
    result = session.run("lumactl", "tray")
    assert (result.returncode, result.stderr.count("\n"), first.process.poll()) == (1, 1, None)
    assert "already running" in result.stderr
    for address in (f"unix:path={session.folder}/none", "nonsense"):
        session.environment["DBUS_SESSION_BUS_ADDRESS"] = address
        result = session.run("lumactl", "tray")
        assert (result.returncode, result.stderr.count("\n")) == (3, 1), result.stderr


@pytest.fixture
def panel(session, closing):
    server = closing(XServer(["Xvfb", "-screen", "0", "800x600x24"]))
    panel = XfcePanel(session, server)
    yield panel
    panel.close()  # while the session's bus is still there


def test_in_the_xfce_panel_the_icon_shows_scrolls_and_opens_its_menu_and_the_flyout(session, tray, panel):
    panel.start()
    eventually(lambda: panel.shows(ICON_YELLOW), 60)
    panel.press(4)  # a notch up
    eventually(lambda: ceiling_nits(session) > 220)
    panel.restart()
    eventually(lambda: panel.shows(ICON_YELLOW), 60)
    panel.open_menu()
    panel.type(*["Up"] * 5, "Right", "Return")  # Quit, the window, the display, Pause, Mode, and its first
    eventually(lambda: session.display()["mode"] == "auto")
    panel.press(1)
    eventually(lambda: session.bus.has_owner(FLYOUT))
