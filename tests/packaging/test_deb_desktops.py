"""The first login under the package on GNOME and Plasma, where reading the screen is each user's choice."""

import pytest

from rig.common import eventually
from rig.desk import DARK, PANEL, page
from rig.gnome.desk import EXTENSION, GnomeDesk
from rig.package import CleanSystem
from rig.plasma import Plasma
from rig.root import STABLE, Root
from rig.screens.window import Window
from rig.services.mocks import Notifications

QUESTION = "Let lumad adapt the light to the picture?"
SHELL_SETTINGS = "org.gnome.shell"
_NOTIFICATIONS = "Main.messageTray.getSources().flatMap(source => source.notifications)"


@pytest.fixture
def system(session, closing):
    system = closing(CleanSystem(session))
    system.install()
    return system


@pytest.fixture
def gnome(session, system, logind, closing):
    """The shell of the root with the desktops finds the extension where apt has put it."""
    desk = closing(GnomeDesk(session, logind, Root(STABLE)))
    desk.variables = {**desk.variables, "XDG_DATA_DIRS": f"/usr/share:{system.path}/usr/share"}
    desk.add_panel()
    desk.configure()
    return desk


def log_in_to_gnome(desk, system):
    desk.log_in()
    desk.start("gjs", "-m", "/usr/share/gnome-shell/org.gnome.Shell.Notifications", owns=Notifications.NAME)
    system.log_in()


def questions(desk):
    return desk.js(f"return {_NOTIFICATIONS}.filter(each => each.title === '{QUESTION}').length")


def answer(desk, label):
    eventually(lambda: questions(desk) == 1)
    desk.js(
        f"{_NOTIFICATIONS}.flatMap(each => each.actions).find(each => each.label === '{label}').activate()"
    )


def test_on_gnome_the_screen_is_read_only_once_the_user_allows_it(system, gnome):
    log_in_to_gnome(gnome, system)
    eventually(lambda: questions(gnome) == 1)
    eventually(lambda: gnome.session.bus.has_owner("org.lumad.Internal.Shell"))
    Window(gnome, fullscreen_on=PANEL).show(DARK)
    gnome.set_max(300)
    gnome.settles_at(300, for_s=2)
    answer(gnome, "Allow")
    gnome.settles_at(150, for_s=1)
    system.await_login()
    gnome.session.ctl("install", "--no-capture")
    gnome.settles_at(300, for_s=2)


def test_on_gnome_a_refusal_and_a_switched_off_extension_outlast_the_next_login(system, gnome):
    log_in_to_gnome(gnome, system)
    answer(gnome, "No thanks")
    system.await_login()
    eventually(lambda: "you have not let lumad read the screen" in " ".join(gnome.status()["problems"]))
    assert EXTENSION in gnome.get(SHELL_SETTINGS, "enabled-extensions")
    gnome.set(SHELL_SETTINGS, "enabled-extensions", "[]")
    gnome.log_out()
    log_in_to_gnome(gnome, system)
    system.await_login()
    assert (questions(gnome), gnome.get(SHELL_SETTINGS, "enabled-extensions")) == (0, "@as []")


def test_a_question_that_is_left_open_does_not_outlive_the_desktop(system, gnome):
    log_in_to_gnome(gnome, system)
    eventually(lambda: questions(gnome) == 1)
    gnome.log_out()
    eventually(lambda: not system.processes("login"))


@pytest.mark.parametrize("way", ["notification", "command"])
def test_on_plasma_the_screen_is_read_only_once_the_user_allows_it(session, system, logind, closing, way):
    desk = closing(Plasma(session, logind, Root(STABLE)))
    desk.add_monitor()
    desk.configure()
    desk.log_in()
    desk.show_pages()
    system.log_in()
    eventually(lambda: bool(system.processes("bin/lumad")))
    notifications = closing(Notifications(session))  # it comes late, as Plasma's can
    eventually(lambda: notifications.summaries() == [QUESTION])
    desk.pages[desk.first].show(page(DARK))
    desk.set_max(300)
    desk.settles_at(300, for_s=2)
    if way == "notification":
        notifications.press(1, "Allow")
    else:
        assert "KWin now lets" in session.ctl("install", "--capture").stdout
    desk.settles_at(150, for_s=1)
    assert "can see the thumbnail" in notifications.bodies()[0]
    if way == "command":
        notifications.press(1, "No thanks")
        desk.settles_at(300, for_s=1)
