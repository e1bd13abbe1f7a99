"""What the installed service costs, each figure beside its baseline. Prints a table of docs/figures.md.

Arguments name the parts to run; the default is all.
"""

import asyncio
import collections
import contextlib
import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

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
from modes import ADAPTIVE, CLIPS, screenshots
from rig.common import end, footage
from rig.screens.sway import Sway
from rig.screens.xserver import Recorder, XServer
from rig.services.logind import Logind
from rig.session import NAME
from stage import UHD, Screen, cpu_s, load, many_displays, new_session, status_of, wake_ups
from tables import table

SECONDS = 12
ROUNDS, ROUND_S = 3, 6  # the film takes that long, to and fro
LOOP = """
import time, mss, numpy as np
with mss.MSS() as screenshots:
    print(flush=True)
    while True:
        start_s = time.monotonic()
        pixels = np.asarray(screenshots.grab(screenshots.monitors[0]))[::16, ::16].astype(np.int32)
        np.bincount(((114 * pixels[..., 0] + 587 * pixels[..., 1] + 299 * pixels[..., 2]) // 1000).ravel())
        time.sleep(max(start_s + 0.1 - time.monotonic(), 0))
"""


def ratio(name, ours, baseline, unit, target):
    return [
        name,
        f"{ours * 1000:.3g} {unit}",
        f"{baseline * 1000:.3g} {unit}",
        f"1/{baseline / ours:.3g}",
        target,
    ]


@contextlib.contextmanager
def service(screen, mode):
    """On a DDC/CI monitor, but for saver, which needs a laptop. Its writes go through logind."""
    with new_session(screen) as session, contextlib.closing(Logind(session)) as logind:
        if mode == "saver":
            logind.backlights["intel_backlight"] = session.devices.add_laptop()
        else:
            session.devices.add_monitor()
        session.configure(f'mode = "{mode}"')
        session.start()
        time.sleep(1.5)
        yield session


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
            return each_s(lambda: (found := measure(sampler.sample(()))).mean + found.mode_share, 1000)

    def whole():
        pixels = np.asarray(screenshots.grab(screenshots.monitors[0]))
        np.bincount(luma(pixels[..., 2::-1]).ravel(), minlength=256)

    with contextlib.closing(Screen(UHD, range(1))) as screen, mss.MSS(display=screen.name) as screenshots:
        yield ratio("one frame, capture to statistics", asyncio.run(ours()), each_s(whole, 20), "ms", "1/100")


def busy():
    """Each figure is the median of its rounds, which take turns so that a slow minute hits all alike."""
    cases = [*(("video", mode) for mode in ADAPTIVE), ("a blinking cursor", "zones")]
    cases += [("typing", "zones"), ("typing", "saver")]
    costs, sizes = collections.defaultdict(list), []
    with contextlib.closing(Screen(UHD)) as screen:
        loads = {
            "video": (screen.show, 25),
            "a blinking cursor": (lambda number: screen.mark(number, 1), 2),
            "typing": (lambda number: screen.mark(number, 200), 6),
        }

        def run(name, who, *clients):
            screen.show(0)
            time.sleep(1)
            costs[name, who].append(load(screen, *loads[name], ROUND_S, *clients))

        for _ in range(ROUNDS):
            for name in loads:
                run(name, "nobody")
            loop = subprocess.Popen(
                [sys.executable, "-c", LOOP], env={"DISPLAY": screen.name}, stdout=subprocess.PIPE
            )
            loop.stdout.readline()
            for name in loads:
                run(name, "loop", loop)
            end(loop)
            for name, mode in cases:
                with service(screen, mode) as session:
                    run(name, mode, session.service)
                    sizes.append(status_of(session.service, "VmRSS") / 1024)
    for name, mode in cases:
        floor, ours, baseline = (statistics.median(costs[name, who]) for who in ("nobody", mode, "loop"))
        target = "1/30" if name != "video" else "1/6" if mode == "zones" else "1/4"
        yield ratio(f"{name}, `{mode}`", max(ours - floor, 1e-5), baseline - floor, "ms/s", target)
    yield ["resident memory, the most in all these", f"{max(sizes):.1f} MiB", "", "", "50"]


def still():
    with contextlib.closing(Screen(UHD, range(60, 61))) as screen, service(screen, "zones") as session:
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
            contextlib.closing(Screen(size, range(72, 80, 2))) as screen,
            service(screen, "zones") as session,
        ):
            costs.append(load(screen, screen.show, 12, SECONDS, session.service))
    shown = [f"{cost * 1000:.3g} ms/s" for cost in reversed(costs)]
    yield ["video at 8K, against 1080p", *shown, f"{costs[1] / costs[0]:.2f}", "1.5"]


def displays():
    costs, sizes = [], []
    for count in (1, 10):
        with many_displays(count) as (server, session):
            time.sleep(2)
            costs.append(
                load(server, lambda number: server.paint(200 + number % 50), 25, SECONDS, session.service)
            )
            sizes.append(status_of(session.service, "VmRSS") / 1024)
    shown = [f"{cost * 1000:.3g} ms/s" for cost in reversed(costs)]
    yield ["ten displays, against one", *shown, f"{costs[1] / costs[0]:.1f}", "10"]
    yield ["each further display", f"{(sizes[1] - sizes[0]) / 9:.2f} MiB", "", "", "2"]


def on_sway():
    """sway's own time for the film is left out. grim cannot keep up: its cost is scaled to ten a second."""

    def each_second(*processes):
        before_s = cpu_s(*processes)
        time.sleep(SECONDS)
        return (cpu_s(*processes) - before_s) / SECONDS

    with contextlib.closing(Sway("{}x{}".format(*UHD))) as sway, new_session() as session:
        player = subprocess.Popen(
            [sys.executable, Path(__file__).with_name("player.py"), sway.socket], stdout=subprocess.PIPE
        )
        try:
            player.stdout.readline()
            alone = each_second(sway.process)
            session.devices.add_laptop()
            sway.serve(session)
            session.start()
            ours = each_second(sway.process, session.service) - alone
            total, shared = (status_of(session.service, key) / 1024 for key in ("VmRSS", "RssShmem"))
            session.stop()
            environment = {**sway.environment, "WAYLAND_DISPLAY": sway.socket.name}
            start_s, before_s = time.monotonic(), cpu_s(sway.process) + sum(os.times()[2:4])
            for _ in range(40):
                subprocess.run(["grim", "-t", "ppm", os.devnull], env=environment, check=True)
            grim_s = (
                cpu_s(sway.process) + sum(os.times()[2:4]) - before_s - alone * (time.monotonic() - start_s)
            )
        finally:
            end(player)
    yield ratio("video on sway, against grim", ours, grim_s / 4, "ms/s", "1/5")
    yield [
        "resident memory on sway",
        f"{total - shared:.1f} MiB, and {shared:.0f} shared with sway",
        "",
        "",
        "50",
    ]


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
    for kind in ("a DDC/CI monitor", "a laptop"):
        with contextlib.closing(Screen(UHD, range(1))) as screen, new_session(screen) as session:
            device = session.devices.add_laptop() if kind == "a laptop" else session.devices.add_monitor()
            screen.paint(250)
            session.start()
            delays_s = []
            for number in range(15):
                for _ in range(35 + number % 3):  # a film, so that the cut falls between two captures
                    screen.paint((250, 10)[number % 2])
                    time.sleep(0.04)
                before, start_s = device.light_nits(screen.white_drive()), time.monotonic()
                screen.paint((10, 250)[number % 2])
                while abs(device.light_nits(screen.white_drive()) / before - 1) < 0.01:
                    time.sleep(0.003)
                delays_s.append(time.monotonic() - start_s)
            yield [
                f"a cut until the light moves, on {kind}",
                f"{statistics.median(delays_s) * 1000:.0f} ms",
                "",
                "",
                "150",
            ]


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


PARTS = (frame, busy, still, on_sway, pixels, displays, latency, command, start, honesty)

if __name__ == "__main__":
    chosen = [part for part in PARTS if part.__name__ in sys.argv[1:] or not sys.argv[1:]]
    rows = (row for part in chosen for row in part())
    table("At 3840 x 2160 on Xvfb", ["what", "lumad", "baseline", "ratio", "target"], rows)
