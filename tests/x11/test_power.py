"""The real power managers beside the service, in the default mode. The light is each device's own."""

import json
import sys

import pytest
from jeepney import new_method_return
from pytest import approx

from rig.common import eventually
from rig.desk import MONITOR, PANEL
from rig.gnome.stand_ins import SessionManager
from rig.services.mocks import Notifications
from rig.services.stand_in import path_of
from rig.xdesktops.mate import POWER_SETTINGS as MATE
from rig.xdesktops.screen import KEY_BRIGHTNESS_DOWN, KEY_BRIGHTNESS_UP

SWITCH = "backlight-enable"
EVEN = 'mode = "auto"\nauto.levels = [1, 1, 1]\n'
CINNAMON_AT_30_PERCENT = 5 + 395 * (0.02 + 0.3 * 0.98)  # its range starts at 2 %
SESSION = "org.gnome.SessionManager"


class MateSession(SessionManager):
    """mate-session tells of inhibitors by signals and a call."""

    inhibited = False

    def inhibit(self, inhibited):
        self.inhibited = inhibited
        member = "InhibitorAdded" if inhibited else "InhibitorRemoved"
        self.signal(path_of(SESSION), SESSION, member, "o", f"{path_of(SESSION)}/Inhibitor1")

    def answer(self, call, member):
        if member == "IsInhibited":
            return new_method_return(call, "b", (self.inhibited and call.body == (8,),))
        return super().answer(call, member)


def begin(desk, nits=250, **options):
    desk.start_x()
    with desk.at_work():
        desk.begin(EVEN, colour=False, **options)
        desk.set_max(nits)


def lessons(desk):
    return json.loads(desk.session.ctl("status", "--json").stdout)["lessons"]


def is_untaught(desk, nits=250):
    assert [each["max"] for each in desk.session.displays().values()] == approx([nits, nits])
    assert not lessons(desk)
    desk.is_true(nits, MONITOR, within=0.02)


def power_checks(desk):
    return [each for each in desk.doctor() if each["topic"] == "power"]


def stored_switch(mate):
    return mate.run("dconf", "read", f"/org/mate/power-manager/{SWITCH}").strip()


def dims_and_returns(desk, dimmed_nits):
    desk.set_on_battery(True)
    desk.press()
    eventually(lambda: desk.light(PANEL) == approx(dimmed_nits, rel=0.02), 60)
    desk.is_true(dimmed_nits, PANEL, within=0.02)
    is_untaught(desk)
    with desk.at_work():
        desk.is_true(250, PANEL)
        is_untaught(desk)
        desk.press(KEY_BRIGHTNESS_UP)
        eventually(lambda: desk.light(MONITOR) > 260)
        desk.is_true(desk.light(PANEL), MONITOR, within=0.02)
        eventually(lambda: lessons(desk))


@pytest.mark.main_job
def test_cinnamons_dimming_passes_and_its_key_teaches(cinnamon):
    cinnamon.dim_when_idle(4)
    begin(cinnamon)
    dims_and_returns(cinnamon, CINNAMON_AT_30_PERCENT)


@pytest.mark.main_job
def test_xfces_dimming_passes_and_its_key_teaches(xfce):
    xfce.dim_when_idle(10)
    begin(xfce)
    dims_and_returns(xfce, 84)


def test_gnomes_dimming_passes_and_its_key_teaches(gnome):
    gnome.dim_when_idle(15)
    begin(gnome)
    dims_and_returns(gnome, 126.5)


def test_plasmas_dimming_passes_and_its_key_teaches(plasma):
    profiles = (f"[{name}][Display]\nDimDisplayIdleTimeoutSec=10\n" for name in ("AC", "Battery"))
    plasma.write(".config/powerdevilrc", "".join(profiles))
    begin(plasma, install=True)  # or PowerDevil dims the monitor too, and tells nobody
    dims_and_returns(plasma, 5 + 0.3 * 245)


def test_a_key_as_the_first_input_steps_from_the_light_before_xfces_dim(xfce):
    xfce.dim_when_idle(10)
    begin(xfce)
    xfce.set_on_battery(True)
    eventually(lambda: xfce.light(PANEL) < 90, 60)
    xfce.is_true(84, PANEL)
    xfce.press(KEY_BRIGHTNESS_UP)
    with xfce.at_work():
        for connector in (PANEL, MONITOR):
            xfce.is_true(289.5, connector, within=0.02)


def test_the_service_restarts_while_cinnamon_has_dimmed(cinnamon):
    cinnamon.dim_when_idle(4)
    begin(cinnamon, 350)
    cinnamon.is_true(CINNAMON_AT_30_PERCENT, PANEL)
    cinnamon.set_max(250)
    cinnamon.session.stop()
    cinnamon.session.start()
    with cinnamon.at_work():
        eventually(lambda: len(cinnamon.helper_writes) > 1)
        cinnamon.settles_at(250, PANEL, for_s=1)
        is_untaught(cinnamon)


def test_the_keys_and_the_slider_move_all_displays_and_teach(desk):
    begin(desk, install=desk.name == "MATE")
    with desk.at_work():
        desk.press(KEY_BRIGHTNESS_DOWN)
        eventually(lambda: desk.light(MONITOR) < 245)
        desk.drag_slider(0.3)
        for connector in (PANEL, MONITOR):
            desk.is_true(126, connector, within=0.04)
    assert lessons(desk)
    assert [each["result"] for each in power_checks(desk)] == ["ok"]


@pytest.mark.main_job
def test_after_an_install_lumad_dims_in_mates_place(mate):
    mate.dim_when_idle(2)
    begin(mate, install=True)
    with mate.at_work():
        mate.set_on_battery(True)
        mate.is_true(125, PANEL)
    mate.is_true(37.5, PANEL)
    with mate.at_work():
        mate.is_true(125, PANEL)
        mate.set_on_battery(False)
        mate.is_true(250, PANEL)
    is_untaught(mate)
    assert mate.helper_writes == []


def test_lumad_follows_mates_settings_and_a_films_inhibitor(mate):
    session = mate.keep(MateSession(mate.session.bus.address))
    begin(mate, install=True)
    with mate.at_work():
        session.inhibit(True)
        for key, value in (("idle-dim-time", 1), ("idle-brightness", 50), ("idle-dim-ac", True)):
            mate.set(MATE, key, value)
    mate.settles_at(250, PANEL, for_s=3)
    session.inhibit(False)
    mate.is_true(125, PANEL)
    session.inhibit(True)
    mate.is_true(250, PANEL)
    is_untaught(mate)
    mate.set(MATE, "brightness-ac", 40.0)
    for connector in (PANEL, MONITOR):
        mate.is_true(160, connector, within=0.02)


def test_a_key_that_ends_lumads_dim_is_one_of_mates_steps(mate):
    mate.dim_when_idle(2)
    begin(mate, install=True)
    mate.set_on_battery(True)
    mate.is_true(37.5, PANEL)
    mate.press(KEY_BRIGHTNESS_UP)
    with mate.at_work():
        mate.is_true(144.75, PANEL, within=0.02)


def test_mate_as_shipped_teaches_nothing_and_doctor_has_the_fix(mate):
    begin(mate, 120)

    def after_a_write(cause, nits):
        count = len(mate.helper_writes)
        cause()
        eventually(lambda: len(mate.helper_writes) > count, 60)
        mate.is_true(nits, PANEL)
        is_untaught(mate, 120)

    with mate.at_work():
        after_a_write(lambda: mate.set_on_battery(True), 120)
    after_a_write(lambda: None, 64.25)
    with mate.at_work():
        mate.is_true(120, PANEL)
        is_untaught(mate, 120)
        after_a_write(lambda: mate.set_on_battery(False), 120)
        mate.press(KEY_BRIGHTNESS_UP)
        mate.is_true(139.75, MONITOR, within=0.02)
    assert [(each["result"], each["paste"]) for each in power_checks(mate)] == [("fault", "lumactl install")]


def test_mate_may_start_after_the_service(mate):
    begin(mate, 120, power=False)
    with mate.at_work():
        mate.start_power()
        eventually(lambda: mate.helper_writes)
        mate.is_true(120, PANEL)
    is_untaught(mate, 120)


@pytest.mark.parametrize("before", ["", "true", "false"])
def test_uninstall_puts_back_what_mate_had(mate, before):
    if before:
        mate.set(MATE, SWITCH, before)
    for again in (False, True):
        assert ("“backlight-enable” is now off" in mate.install()) == (before != "false" and not again)
    assert mate.get(MATE, SWITCH) == "false"
    mate.session.ctl("uninstall")
    assert stored_switch(mate) == before
    assert not list(mate.session.folder.rglob("*mate-backlight*"))
    assert not list(mate.session.folder.rglob("lumad-mate.desktop"))


@pytest.mark.parametrize("packaged", [False, True])
def test_only_the_first_login_turns_mates_dimming_off_and_says_so(mate, packaged):
    begin(mate)
    notifications = mate.keep(Notifications(mate.session))
    program = f"from lumactl.install import login; login.layout.IS_PACKAGED = {packaged}; login.main()"
    for switch in ("false", "true"):
        login = mate.session.run(sys.executable, "-P", "-c", program)
        assert (login.stderr, mate.get(MATE, SWITCH)) == ("", switch)
        mate.set(MATE, SWITCH, True)
    assert notifications.summaries() == ["lumad now dims the screen"]
    (check,) = power_checks(mate)
    assert (check["result"], check["paste"]) == ("fault", f"gsettings set {MATE} {SWITCH} false")


def test_a_login_after_lumad_was_removed_gives_mate_its_dimming_back(mate):
    mate.install()
    (entry,) = mate.session.folder.rglob("lumad-mate.desktop")
    assert mate.session.run("desktop-file-validate", entry).stdout == ""
    launch = "import sys; from gi.repository import Gio, GLib; import os; "
    launch += "app = Gio.DesktopAppInfo.new_from_filename(sys.argv[1]); "
    launch += "os.execv('/bin/sh', GLib.shell_parse_argv(app.get_commandline())[1])"
    mate.session.run("/usr/bin/python3", "-c", launch, entry)
    assert stored_switch(mate) == "false"
    entry.write_text(entry.read_text().replace("/lumad/data", "/removed/data"))
    mate.session.run("/usr/bin/python3", "-c", launch, entry)
    assert (stored_switch(mate), entry.exists()) == ("", False)
