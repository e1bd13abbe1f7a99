"""What a film and a still screen cost on a real desktop of the tests' rig."""

import contextlib
import statistics
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from PIL import Image

from rig.common import eventually
from rig.desk import PANEL
from rig.root import Root
from rig.screens.window import Window
from rig.services.logind import Logind
from stage import UHD, bikes, cpu_s, new_session, resident_mib, wake_ups

ROUNDS, ROUND_S, STILL_S = 3, 8, 30
SLOW_RATE = 4  # frames a second. A compositor that draws 4K in software must have time left for a capture
HELPERS = ("glycin", "pipewire", "wireplumber", "gst-launch", "xdg-desktop-por")
FILM_HEADINGS = [
    "route",
    "compositor alone",
    "added to it",
    "to helpers",
    "to the service",
    "all",
    "MiB added",
]


@contextlib.contextmanager
def new_desk(kind, suite):
    with (
        new_session() as session,
        contextlib.closing(Logind(session)) as logind,
        contextlib.closing(kind(session, logind, Root(suite))) as desk,
    ):
        yield desk


def version_of(desk):
    return ".".join(map(str, np.atleast_1d(desk.version)))


def film(frames, size):
    return [np.array(Image.fromarray(frame).resize(size)) for frame in bikes(frames)]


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
    """CPU in ms a second: of the compositor, of the helpers and of the service. Then the memory of all."""
    desk.session.ctl("set-mode", mode)
    time.sleep(3)
    before, sizes_mib = cpu_by_process(desk), []
    for _ in range(ROUND_S):
        time.sleep(1)
        with contextlib.suppress(OSError):  # a helper has just ended
            sizes_mib.append(resident_mib(*processes(desk)))
    spent = {pid: total_s - before.get(pid, 0) for pid, total_s in cpu_by_process(desk).items()}
    compositor_s, service_s = spent.pop(desk.pid), spent.pop(desk.session.service.pid)
    return [
        *(1000 * each / ROUND_S for each in (compositor_s, sum(spent.values()), service_s)),
        min(sizes_mib),
    ]


def processes(desk):
    return SimpleNamespace(pid=desk.pid), desk.session.service, *helpers(desk)


def cpu_by_process(desk):
    return {process.pid: cpu_s(process) for process in processes(desk)}


def film_row(desk, route):
    """The service has run only in mode fixed so far."""
    with contextlib.closing(Window(desk, fullscreen_on=PANEL, film_rate=SLOW_RATE)) as page:
        page.show(*film(range(50, 98, 4), UHD))
        untouched_mib = cost(desk, "fixed")[3]
        desk.session.ctl("set-mode", "zones")
        eventually(lambda: desk.status()["capture"] == route and bool(desk.status()["zone"]), 60)
        watched, unwatched = np.moveaxis(
            [(cost(desk, "zones"), cost(desk, "fixed")) for _ in range(ROUNDS)], 1, 0
        )
    added = np.median(watched - unwatched, axis=0)[:3]
    figures = (
        statistics.median(unwatched[:, 0]),
        *added,
        added.sum(),
        statistics.median(watched[:, 3]) - untouched_mib,
    )
    return [f"{version_of(desk)}, {route}", *(f"{each:.0f}" for each in figures)]


def still_row(desk):
    Window(desk, fullscreen_on=PANEL)
    desk.session.ctl("set-mode", "zones")
    time.sleep(8)
    heard, before = desk.overhear(), wake_ups(desk.session.service)
    time.sleep(STILL_S)
    return [version_of(desk), str(len(heard())), str(wake_ups(desk.session.service) - before)]
