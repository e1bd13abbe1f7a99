"""What lumad costs on the real KWin: CPU, and rewrites of KWin's settings file."""

import contextlib
import time

from desks import SIZE, STILL_S, film, film_row, new_desk, still_row, version_of
from rig.desk import MONITOR, PANEL
from rig.plasma import Plasma
from rig.root import SUITES
from tables import table

MODES = ("zones", "average", "saver", "comfort", "oled")
WHOLE_FILM, SMALL = range(250), (640, 360)
WARM_UP_S, COUNTED_S = 10, 31.25  # in which the film plays three times


@contextlib.contextmanager
def logged_in(suite, connector, size):
    with new_desk(Plasma, suite) as desk:
        desk.add_panel() if connector == PANEL else desk.add_monitor()
        desk.begin(size=size)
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


def main():
    films, stills = [], []
    for suite in SUITES:
        with logged_in(suite, PANEL, SIZE) as desk:
            desk.pages[PANEL].show(*film())
            films.append(film_row(desk, "kwin"))
            stills.append(still_row(desk, desk.pages[PANEL]))
    headings = ["Plasma, route", "KWin alone", "added to KWin", "helpers", "service", "all added"]
    table("A film on Plasma, in ms of CPU a second", headings, films)
    table(
        f"A still screen, in {STILL_S} s", ["Plasma", "messages on the bus", "the service's wake-ups"], stills
    )
    table(
        "Rewrites of KWin's settings file in an hour of film",
        ["Plasma, display", *MODES, "bytes in the file"],
        [rewrites_row(suite, connector) for suite in SUITES for connector in (MONITOR, PANEL)],
    )


if __name__ == "__main__":
    main()
