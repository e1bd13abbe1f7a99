"""What single jobs cost the installed service, and how long they take. Prints a table of docs/figures.md.

Arguments name the parts to run; the default is all.
"""

import asyncio
import contextlib
import itertools
import statistics
import subprocess
import sys
import time

import mss
import numpy as np

from lumactl.media.video import Video
from lumad.modes import create
from lumad.modes.wish import Settings
from lumad.picture.statistics import luma, measure
from lumadrivers.desktop import sampling
from lumadrivers.desktop.x11.area import Area
from lumadrivers.desktop.x11.connection import Connection
from lumadrivers.desktop.x11.render import RenderSampler
from modes import CLIPS, screenshots
from rig.common import footage
from rig.screens.xserver import Recorder, XServer
from rig.session import NAME
from stage import UHD, Screen, bikes, cpu_s, load, new_session, service, wake_ups
from tables import table

SECONDS = 12
SETTLED_S = 0.9  # after a cut


def ratio(name, ours, baseline, unit, target):
    return [
        name,
        f"{ours * 1000:.3g} {unit}",
        f"{baseline * 1000:.3g} {unit}",
        f"1/{baseline / ours:.3g}",
        target,
    ]


def frame():
    def each_s(work, count):
        before_s = time.process_time() + cpu_s(screen.process)
        for _ in range(count):
            work()
        return (time.process_time() + cpu_s(screen.process) - before_s) / count

    async def ours():
        connection = Connection(screen.name, lambda event: None, lambda: None)
        sampler = RenderSampler(connection, Area(0, 0, *UHD))
        with contextlib.closing(connection):
            return each_s(lambda: (found := measure(sampler.sample(None))).mean + found.mode_share, 1000)

    def whole():
        pixels = np.asarray(screenshots.grab(screenshots.monitors[0]))
        np.bincount(luma(pixels[..., 2::-1]).ravel(), minlength=256)

    with (
        contextlib.closing(Screen(UHD, bikes(range(1)))) as screen,
        mss.MSS(display=screen.name) as screenshots,
    ):
        yield ratio("one frame, capture to statistics", asyncio.run(ours()), each_s(whole, 20), "ms", "1/100")


def still():
    with contextlib.closing(Screen(UHD, bikes(range(60, 61)))) as screen, service(screen, "zones") as session:
        session.ctl("set-temp", "5000", "--wait")  # a ramp of ours is loaded, which is the worse case
        time.sleep(20)
        before = wake_ups(session.service)
        with Recorder(screen) as seen:
            time.sleep(60)
        rate = (wake_ups(session.service) - before) / 6
        found = f"{len(seen.capture_times_ms)} captures; {rate:.2f} wake-ups in 10 s"
        yield ["a still screen", found, "", "", "none; 1"]


def pixels():
    costs = []
    for size in ((1920, 1080), (7680, 4320)):
        with (
            contextlib.closing(Screen(size, bikes(range(72, 80, 2)))) as screen,
            service(screen, "zones") as session,
        ):
            costs.append(load(screen, screen.show, 12, SECONDS, session.service))
    shown = [f"{cost * 1000:.3g} ms/s" for cost in reversed(costs)]
    yield ["video at 8K, against 1080p", *shown, f"{costs[1] / costs[0]:.2f}", "1.5"]


def honesty():
    frames = [frame for name in CLIPS for frame in Video(footage(f"{name}.mp4")).frames()]
    frames += [shot for _, shot in screenshots()]
    pairs = [(measure(frame), measure(sampling.sample(frame))) for frame in frames]
    worst = max(abs(whole.mean - part.mean) for whole, part in pairs)
    zones = [[create("zones").step(each, Settings(100), 0).zone for each in pair] for pair in pairs]
    same = np.mean([whole == part for whole, part in zones])
    found = f"mean within {worst:.2f}; the same zone in {same * 100:.1f} %"
    yield [f"the sample against all pixels, {len(frames)} frames", found, "", "", "1; 99 %"]


def latency():
    def arrival_s(number):
        for _ in range(15 + number % 5):  # the screen is redrawn, so the cut falls anywhere between captures
            screen.paint((250, 10)[number % 2])
            time.sleep(0.04)
        start_s, lights = time.monotonic(), []
        screen.paint((10, 250)[number % 2])
        while time.monotonic() < start_s + SETTLED_S:
            lights.append((device.light_nits(screen.white_drive()), time.monotonic() - start_s))
            time.sleep(0.003)
        nits, times_s = np.array(lights).T
        return times_s[np.flatnonzero(np.abs(nits / nits[-1] - 1) > 0.1).max(initial=-1) + 1]

    for kind, mode in itertools.product(("a DDC/CI monitor", "a laptop"), ("zones", "comfort", "oled")):
        with contextlib.closing(Screen(UHD, bikes(range(1)))) as screen, new_session(screen) as session:
            device = session.devices.add_laptop() if kind == "a laptop" else session.devices.add_monitor()
            screen.paint(250)
            session.configure(f'mode = "{mode}"')
            session.start()
            time.sleep(SETTLED_S)
            median_s = statistics.median(map(arrival_s, range(10)))
            name = f"a cut until within 10 % of the final light, `{mode}` on {kind}"
            yield [name, f"{median_s * 1000:.0f} ms", "", "", "200"]


def command():
    def median_s(words):
        def once(number):
            time.sleep(0.5)
            start_s = time.monotonic()
            assert session.run(*words, str(60 + number)).returncode == 0
            return time.monotonic() - start_s

        return statistics.median(map(once, range(15)))

    with new_session() as session:
        session.devices.add_monitor()
        baseline_s = median_s(("ddcutil", "--bus", "4", "setvcp", "10"))
        session.start()
        yield ratio(
            "`lumactl set-max`, whole process", median_s(("lumactl", "set-max")), baseline_s, "ms", "1/3"
        )


def start():
    with contextlib.closing(XServer.xvfb()) as server, new_session(server) as session:
        session.devices.add_monitor(asleep=True)
        times_s = []
        for _ in range(5):
            start_s = time.monotonic()
            session.service = session.spawn("lumad", stderr=subprocess.DEVNULL)
            while not session.bus.has_owner(NAME):
                time.sleep(0.005)
            session.call("GetAll", "s", NAME, interface="org.freedesktop.DBus.Properties")
            times_s.append(time.monotonic() - start_s)
            session.stop()
        yield [
            "start until it answers, with a dead monitor",
            f"{statistics.median(times_s):.2f} s",
            "",
            "",
            "1",
        ]


PARTS = (frame, still, pixels, latency, command, start, honesty)

if __name__ == "__main__":
    chosen = [part for part in PARTS if part.__name__ in sys.argv[1:] or not sys.argv[1:]]
    rows = (row for part in chosen for row in part())
    table("At 3840 x 2160 on Xvfb", ["what", "lumad", "baseline", "ratio", "target"], rows)
