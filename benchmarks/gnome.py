"""What lumad costs on the real GNOME Shell, through its extension and through the portal.

With `soak` as its argument, plays ten minutes of film instead, and fails if the shell's memory grows.
"""

import contextlib
import sys
import time
from types import SimpleNamespace

from desks import SIZE, STILL_S, film, film_row, new_desk, still_row
from rig.common import eventually
from rig.desk import PANEL
from rig.gnome import POWER_SETTINGS
from rig.gnome.desk import GnomeDesk
from rig.root import SUITES
from rig.screens.window import Window
from stage import status_of
from tables import table

WARM_UP_S, SOAK_MINUTES, MOST_GROWTH_MIB = 60, 10, 10


@contextlib.contextmanager
def laptop(suite):
    with new_desk(GnomeDesk, suite) as desk:
        desk.add_panel()
        desk.configure("portal = true")
        desk.install()
        desk.set("org.gnome.desktop.session", "idle-delay", 0)
        desk.set(POWER_SETTINGS, "idle-dim", "false")
        desk.log_in_with_portal(size=SIZE)
        desk.session.start()
        desk.set_max(300)
        yield desk


def measure():
    films, stills = [], []
    for suite in SUITES:
        with laptop(suite) as desk:
            page = Window(desk, fullscreen_on=PANEL)
            page.show(*film())
            films.append(film_row(desk, "gnome-shell"))
            stills.append(still_row(desk, page))
            desk.set("org.gnome.shell", "disable-user-extensions", "true")
            page.close()
            desk.allow_sharing()
            eventually(lambda: desk.status()["capture"] == "portal")
            Window(desk, fullscreen_on=PANEL).show(*film())
            films.append(film_row(desk, "portal"))
    headings = ["GNOME, route", "the shell alone", "added to the shell", "helpers", "service", "all added"]
    table("A film on GNOME, in ms of CPU a second", headings, films)
    table(f"A still screen, in {STILL_S} s", ["GNOME", "samples", "the service's wake-ups"], stills)


def memory_mib(desk):
    """The least and the most in one minute: garbage piles up between the runs of the shell's collector."""
    shell, found = SimpleNamespace(pid=desk.pid), []
    for _ in range(60):
        time.sleep(1)
        found.append(status_of(shell, "VmRSS") / 1024)
    return min(found), max(found)


def soak():
    rows = {}
    for suite in SUITES:
        with laptop(suite) as desk:
            Window(desk, fullscreen_on=PANEL).show(*film())
            time.sleep(WARM_UP_S)
            rows[desk.version] = [memory_mib(desk) for _ in range(SOAK_MINUTES)]
            assert desk.status()["capture"] == "gnome-shell"
    table(
        "The shell's resident memory in MiB, the least and the most in each minute of film",
        ["GNOME", *map(str, range(1, SOAK_MINUTES + 1))],
        ([str(version), *(f"{low:.0f}-{high:.0f}" for low, high in row)] for version, row in rows.items()),
    )
    return any(min(row[-3:])[0] > min(row[:3])[0] + MOST_GROWTH_MIB for row in rows.values())


if __name__ == "__main__":
    sys.exit(soak() if sys.argv[1:] == ["soak"] else measure())
