"""What lumad costs on the real KWin: CPU, and rewrites of KWin's settings file.

Arguments name the parts to run; the default is all.
"""

import contextlib
import sys
import time
from types import SimpleNamespace

from desks import FILM_HEADINGS, STILL_S, film, film_row, new_desk, still_row, version_of
from lumadrivers.desktop.kde.close_look import CloseLook
from lumadrivers.desktop.kde.grant import Grant
from rig.desk import MONITOR, PANEL
from rig.plasma import Plasma
from rig.root import STABLE, SUITES
from stage import UHD, cpu_s
from tables import table

MODES = ("zones", "average", "saver", "comfort", "oled")
WHOLE_FILM, SMALL = range(250), (640, 360)
LAPTOP_SCREEN, SHARE = (1896, 1065), (2094, 1371)  # in the portal's question
FULL_HD, GREY, SCREENSHOTS = (1920, 1080), 60, 10
WARM_UP_S, COUNTED_S = 10, 31.25  # in which the film plays three times


@contextlib.contextmanager
def logged_in(suite, connector, size):
    with new_desk(Plasma, suite) as desk:
        desk.add_panel() if connector == PANEL else desk.add_monitor()
        desk.begin('mode = "fixed"', size=size)
        desk.set_max(300)
        yield desk


def rewrites_an_hour(desk, mode):
    desk.session.ctl("set-mode", mode)
    time.sleep(WARM_UP_S)
    return desk.rewrites_in(COUNTED_S) * 3600 / COUNTED_S


def rewrites_row(suite, connector):
    with logged_in(suite, connector, SMALL) as desk:
        desk.pages[connector].show(*film(WHOLE_FILM, SMALL))
        counts = [f"{rewrites_an_hour(desk, mode):.0f}" for mode in MODES]
        return [f"{version_of(desk)}, {connector}", *counts, str(desk.settings_file.stat().st_size)]


def portal_row():
    """KDE's portal is in a root of its own, which the Makefile makes, as no test needs it."""
    with new_desk(Plasma, f"{STABLE}-portal") as desk:
        desk.add_panel()
        desk.configure('mode = "fixed"\nportal = true')
        desk.log_in(UHD)
        (backend,) = desk.root.path.glob("usr/lib/*/libexec/xdg-desktop-portal-kde")
        for program, name in (
            ("/usr/libexec/xdg-permission-store", "impl.portal.PermissionStore"),
            (f"/{backend.relative_to(desk.root.path)}", "impl.portal.desktop.kde"),
            ("/usr/libexec/xdg-desktop-portal", "portal.Desktop"),
        ):
            desk.start(program, owns=f"org.freedesktop.{name}")
        desk.session.start()
        for place in (LAPTOP_SCREEN, SHARE):
            time.sleep(10)  # for the question to be drawn
            desk.click(*place)
        return film_row(desk, "portal")


def costs():
    films, stills = [], []
    for suite in SUITES:
        with logged_in(suite, PANEL, UHD) as desk:
            films.append(film_row(desk, "kwin"))
            stills.append(still_row(desk))
    table("A film at 4K on Plasma, in ms of CPU a second", FILM_HEADINGS, [*films, portal_row()])
    table(
        f"A still screen, in {STILL_S} s", ["Plasma", "messages on the bus", "the service's wake-ups"], stills
    )


def screenshot_row(suite, size):
    """What each frame would cost by the one route that no other program can read."""
    with logged_in(suite, PANEL, size) as desk:
        grant, kwin = Grant(desk.session.folder / ".local/share"), SimpleNamespace(pid=desk.pid)
        desk.pages[PANEL].show(GREY)
        with contextlib.closing(CloseLook(grant, desk.session.bus.address, PANEL)) as look:
            assert look.brightest() == GREY
            before_s = cpu_s(kwin), time.process_time()
            for _ in range(SCREENSHOTS):
                look.brightest()
            spent_s = cpu_s(kwin) - before_s[0], time.process_time() - before_s[1]
        return [f"{version_of(desk)}, {size[1]}p", *(f"{1000 * each / SCREENSHOTS:.0f}" for each in spent_s)]


def screenshots():
    rows = [screenshot_row(suite, size) for suite in SUITES for size in (FULL_HD, UHD)]
    table("One screenshot, in ms of CPU", ["Plasma, screen", "KWin", "the reader"], rows)


def rewrites():
    table(
        "Rewrites of KWin's settings file in an hour of film",
        ["Plasma, display", *MODES, "bytes in the file"],
        [rewrites_row(suite, connector) for suite in SUITES for connector in (MONITOR, PANEL)],
    )


if __name__ == "__main__":
    for part in (costs, screenshots, rewrites):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
