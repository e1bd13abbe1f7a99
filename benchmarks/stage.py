"""The installed service on a real X server, with a load to draw and a clock for each process's CPU."""

import contextlib
import itertools
import shutil
import tempfile
import time
from pathlib import Path

import numpy as np
from Xlib import X

import release
from lumactl.media.video import Video
from lumadrivers.desktop.x11 import render
from lumadrivers.desktop.x11.shortcut import SYNC, Shortcut
from lumadrivers.sim.edid import make_edid
from rig.common import footage
from rig.hardware.devices import Devices
from rig.screens.xserver import XServer
from rig.services.logind import Logind
from rig.session import Session

UHD = (3840, 2160)
RATE, SCENE_FRAMES = 25, 62  # so a cut comes every 2.5 s


def bikes(frames):
    return list(
        itertools.islice(Video(footage("bikes.mp4")).frames(), frames.start, frames.stop, frames.step)
    )


def film_with_cuts():
    """The first two shots of bikes, of which one is twice as bright. Played to and fro, each lasts 2.5 s."""
    return bikes(range(SCENE_FRAMES))


def cpu_s(*processes):
    """Of all their threads, the ended ones too."""
    return sum(time.clock_gettime(~process.pid << 3 | 2) for process in processes)


def status_of(process, key):
    lines = Path(f"/proc/{process.pid}/status").read_text().splitlines()
    return int(next(line for line in lines if line.startswith(f"{key}:")).split()[1])


def resident_mib(*processes):
    """Of them all together. A frame that they share counts once."""
    private = sum(status_of(each, "VmRSS") - status_of(each, "RssShmem") for each in processes)
    return (private + max(status_of(each, "RssShmem") for each in processes)) / 1024


def wake_ups(process):
    tasks = Path(f"/proc/{process.pid}/task").glob("*/status")
    lines = (line for task in tasks for line in task.read_text().splitlines())
    return sum(int(line.split()[1]) for line in lines if line.startswith("voluntary_ctxt_switches"))


@contextlib.contextmanager
def new_session(server=None, build=release.OURS):
    folder, devices = Path(tempfile.mkdtemp(prefix="lumad-")), Devices()
    session = Session(folder, devices)
    release.use(session, build)
    try:
        if server:
            session.use(server)
        yield session
    finally:
        session.close()
        devices.close()
        shutil.rmtree(folder, ignore_errors=True)


@contextlib.contextmanager
def service(screen, mode, build=release.OURS):
    """On a DDC/CI monitor, but for saver, which needs a laptop. Its writes go through logind."""
    with new_session(screen, build) as session, contextlib.closing(Logind(session)) as logind:
        if mode == "saver":
            logind.backlights["intel_backlight"] = session.devices.add_laptop()
        else:
            session.devices.add_monitor()
        session.configure(f'mode = "{mode}"')
        session.start()
        time.sleep(1.5)
        yield session


@contextlib.contextmanager
def many_displays(count, build=release.OURS):
    """The running service, with DDC/CI monitors on outputs of Xorg's dummy driver."""
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.closing(XServer.dummy(Path(folder))) as server,
        new_session(server, build) as session,
    ):
        session.keep_to_one_core()
        for number in range(count):
            edid = make_edid(serial=f"S{number}")
            session.devices.add_monitor(f"DP-{number + 1}", 4 + number, edid=edid)
            server.place(f"DUMMY{number}", 640 * number, edid)
        server.paint(255)
        session.start()
        yield server, session


class Screen(XServer):
    """Holds the frames of a film, each as large as the screen, so that playing is cheap."""

    def __init__(self, size, film):
        super().__init__(["Xvfb", "-screen", "0", "{}x{}x24".format(*size)])
        self.size, self._pen = size, self.root.create_gc(graphics_exposures=False)
        self._frames = [self._enlarged(frame) for frame in film]
        self.show(0)

    def show(self, number):
        count = len(self._frames)
        back_and_forth = min(number % (2 * count), -(number + 1) % (2 * count))
        self.root.copy_area(self._pen, self._frames[back_and_forth], 0, 0, *self.size, 0, 0)
        self.display.sync()

    def mark(self, number, places):
        """A letter's worth of pixels."""
        self._pen.change(foreground=0xFFFFFF * (number // places % 2))
        self.root.fill_rectangle(self._pen, 500 + number % places * 10, 500, 8, 16)
        self.display.sync()

    def _enlarged(self, frame):
        height, width, _ = frame.shape
        small, large = (self.root.create_pixmap(*size, 24) for size in ((width, height), self.size))
        rows = np.dstack([frame[..., ::-1], frame[..., :1]])
        for y in range(0, height, 16):
            part = rows[y : y + 16]
            small.put_image(self._pen, 0, y, width, len(part), X.ZPixmap, 24, 0, part.tobytes())
        opcode, shortcut = self.display.query_extension("RENDER").major_opcode, Shortcut(self.display)
        layout, _ = render.formats(
            shortcut.ask([render.query_formats(opcode)]), self.display.screen().root_visual
        )
        source, target = (self.display.display.allocate_resource_id() for _ in range(2))
        drawing = (
            render.create_picture(opcode, source, small.id, layout),
            render.create_picture(opcode, target, large.id, layout),
            render.transform(opcode, source, (width / self.size[0], 0, 0, 0, height / self.size[1], 0)),
            render.composite(opcode, source, target, *self.size),
        )
        shortcut.ask([*drawing, SYNC])
        return large


def load(screen, draw, rate, seconds, *clients):
    """CPU seconds a second, of the clients and of what they cause in the server.

    The server's time for our own drawing is taken around each call, and left out. With no client, what is
    left is the cost of taking it.
    """
    processes = (*clients, screen.process)
    before_s, drawing_s, start_s = cpu_s(*processes), 0, time.monotonic()
    for number in range(round(rate * seconds)):
        time.sleep(max(start_s + number / rate - time.monotonic(), 0))
        screen.display.grab_server()  # so that no client's request falls inside it
        screen.display.sync()
        drawing_s -= cpu_s(screen.process)
        draw(number)
        drawing_s += cpu_s(screen.process)
        screen.display.ungrab_server()
        screen.display.flush()
    return (cpu_s(*processes) - before_s - drawing_s) / (time.monotonic() - start_s)
