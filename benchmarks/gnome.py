"""What lumad costs on the real GNOME Shell, through its extension and through the portal.

With `soak` as its argument, plays ten minutes of film instead, and fails if the shell's memory grows.
"""

import contextlib
import itertools
import statistics
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from PIL import Image

from lumactl.media.video import Video
from rig.common import eventually, footage
from rig.desk import PANEL
from rig.gnome import POWER_SETTINGS
from rig.gnome.desk import GnomeDesk
from rig.logind import Logind
from rig.root import SUITES, Root
from rig.window import Window
from stage import cpu_s, new_session, status_of, wake_ups
from tables import table

SIZE = (1280, 720)
ROUNDS, ROUND_S, STILL_S = 3, 8, 30
WARM_UP_S, SOAK_MINUTES, MOST_GROWTH_MIB = 60, 10, 10
HELPERS = ("glycin", "pipewire", "gst-launch")


@contextlib.contextmanager
def laptop(suite):
    with (
        new_session() as session,
        contextlib.closing(Logind(session)) as logind,
        contextlib.closing(GnomeDesk(session, logind, Root(suite))) as desk,
    ):
        desk.add_panel()
        desk.configure("portal = true")
        desk.install()
        desk.set("org.gnome.desktop.session", "idle-delay", 0)
        desk.set(POWER_SETTINGS, "idle-dim", "false")
        desk.log_in_with_portal(size=SIZE)
        session.start()
        desk.set_max(300)
        yield desk


def film():
    frames = itertools.islice(Video(footage("bikes.mp4")).frames(), 50, 125, 2)
    return [np.array(Image.fromarray(frame).resize(SIZE)) for frame in frames]


def helpers(desk):
    """The processes of this session that carry frames."""
    home = f"XDG_RUNTIME_DIR={desk.session.folder}\0".encode()
    for folder in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            name = (folder / "comm").read_text()
            # The image helper's sandbox clears its environment.
            if name.startswith(HELPERS) and (
                name.startswith("glycin") or home in (folder / "environ").read_bytes()
            ):
                yield SimpleNamespace(pid=int(folder.name))


def cost(desk, mode):
    """CPU in ms a second: of the shell, of the helpers and of the service."""
    desk.session.ctl("set-mode", mode)
    time.sleep(3)
    before = cpu_by_process(desk)
    time.sleep(ROUND_S)
    spent = {pid: total_s - before.get(pid, 0) for pid, total_s in cpu_by_process(desk).items()}
    shell_s, service_s = spent.pop(desk.pid), spent.pop(desk.session.service.pid)
    return 1000 * np.array([shell_s, sum(spent.values()), service_s]) / ROUND_S


def cpu_by_process(desk):
    processes = SimpleNamespace(pid=desk.pid), desk.session.service, *helpers(desk)
    return {process.pid: cpu_s(process) for process in processes}


def film_row(desk, route):
    assert desk.status()["capture"] == route
    rounds = [(cost(desk, "fixed"), cost(desk, "zones")) for _ in range(ROUNDS)]
    alone = statistics.median(unwatched[0] for unwatched, _ in rounds)
    added = np.median([watched - unwatched for unwatched, watched in rounds], axis=0)
    return [f"{desk.version}, {route}", *(f"{each:.0f}" for each in (alone, *added, added.sum()))]


def still_row(desk, page):
    page.show(255)
    time.sleep(8)
    heard, before = desk.overhear(), wake_ups(desk.session.service)
    time.sleep(STILL_S)
    return [str(desk.version), str(len(heard())), str(wake_ups(desk.session.service) - before)]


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
