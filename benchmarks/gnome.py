"""What lumad costs on the real GNOME Shell, through its extension and through the portal.

With `soak` as its argument, plays ten minutes of film instead, and fails if the shell's memory grows.
"""

import contextlib
import sys
import time
from types import SimpleNamespace

from desks import FILM_HEADINGS, STILL_S, film, film_row, new_desk, still_row
from rig.desk import PANEL
from rig.gnome import POWER_SETTINGS
from rig.gnome.desk import GnomeDesk
from rig.root import SUITES
from rig.screens.window import Window
from stage import UHD, status_of
from tables import table

WARM_UP_S, SOAK_MINUTES, MOST_GROWTH_MIB = 60, 10, 10
SOAK_SIZE = (1280, 720)


@contextlib.contextmanager
def laptop(suite, size, route="gnome-shell"):
    with new_desk(GnomeDesk, suite) as desk:
        desk.add_panel()
        desk.configure(f'mode = "fixed"\nportal = {str(route == "portal").lower()}')
        if route != "portal":
            desk.install()
        desk.set("org.gnome.desktop.session", "idle-delay", 0)
        desk.set(POWER_SETTINGS, "idle-dim", "false")
        desk.log_in_with_portal(size=size)
        desk.session.start()
        desk.set_max(300)
        yield desk


def measure():
    films, stills = [], []
    for suite in SUITES:
        with laptop(suite, UHD) as desk:
            films.append(film_row(desk, "gnome-shell"))
            stills.append(still_row(desk))
        with laptop(suite, UHD, "portal") as desk:
            desk.allow_sharing()
            films.append(film_row(desk, "portal"))
    table("A film at 4K on GNOME, in ms of CPU a second", FILM_HEADINGS, films)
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
        with laptop(suite, SOAK_SIZE) as desk:
            Window(desk, fullscreen_on=PANEL).show(*film(range(50, 125, 2), SOAK_SIZE))
            desk.session.ctl("set-mode", "comfort")
            time.sleep(WARM_UP_S)
            rows[desk.version] = [memory_mib(desk) for _ in range(SOAK_MINUTES)]
            assert desk.status()["capture"] == "gnome-shell"
    table(
        "The shell's resident memory in MiB, the least and the most in each minute of film",
        ["GNOME", *map(str, range(1, SOAK_MINUTES + 1))],
        ([str(version), *(f"{low:.0f}-{high:.0f}" for low, high in row)] for version, row in rows.items()),
    )
    # The least is no measure, as it only tells whether the C library could give back what was freed.
    peaks = [[high for _, high in row] for row in rows.values()]
    return any(max(row[-3:]) > max(row[:3]) + MOST_GROWTH_MIB for row in peaks)


if __name__ == "__main__":
    sys.exit(soak() if sys.argv[1:] == ["soak"] else measure())
