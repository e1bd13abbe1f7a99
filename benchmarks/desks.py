"""What a film and a still screen cost on a real desktop of the tests' rig."""

import contextlib
import itertools
import statistics
import time
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from PIL import Image

from lumactl.media.video import Video
from rig.common import footage
from rig.root import Root
from rig.services.logind import Logind
from stage import cpu_s, new_session, wake_ups

SIZE = (1280, 720)
ROUNDS, ROUND_S, STILL_S = 3, 8, 30
HELPERS = ("glycin", "pipewire", "gst-launch")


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


def film(frames=range(50, 125, 2), size=SIZE):
    chosen = itertools.islice(Video(footage("bikes.mp4")).frames(), frames.start, frames.stop, frames.step)
    return [np.array(Image.fromarray(frame).resize(size)) for frame in chosen]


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
    """CPU in ms a second: of the compositor, of the helpers and of the service."""
    desk.session.ctl("set-mode", mode)
    time.sleep(3)
    before = cpu_by_process(desk)
    time.sleep(ROUND_S)
    spent = {pid: total_s - before.get(pid, 0) for pid, total_s in cpu_by_process(desk).items()}
    compositor_s, service_s = spent.pop(desk.pid), spent.pop(desk.session.service.pid)
    return 1000 * np.array([compositor_s, sum(spent.values()), service_s]) / ROUND_S


def cpu_by_process(desk):
    processes = SimpleNamespace(pid=desk.pid), desk.session.service, *helpers(desk)
    return {process.pid: cpu_s(process) for process in processes}


def film_row(desk, route):
    assert desk.status()["capture"] == route
    rounds = [(cost(desk, "fixed"), cost(desk, "zones")) for _ in range(ROUNDS)]
    alone = statistics.median(unwatched[0] for unwatched, _ in rounds)
    added = np.median([watched - unwatched for unwatched, watched in rounds], axis=0)
    return [f"{version_of(desk)}, {route}", *(f"{each:.0f}" for each in (alone, *added, added.sum()))]


def still_row(desk, page):
    page.show(255)
    time.sleep(8)
    heard, before = desk.overhear(), wake_ups(desk.session.service)
    time.sleep(STILL_S)
    return [version_of(desk), str(len(heard())), str(wake_ups(desk.session.service) - before)]
