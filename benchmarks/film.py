"""What a film costs, beside the last release and a screenshot loop. Prints tables of docs/figures.md.

Each figure is the median of its rounds. The rounds take turns, so that a slow minute hits all alike.
Arguments name the parts to run; the default is all.
"""

import collections
import contextlib
import json
import signal
import statistics
import subprocess
import sys
import time
from pathlib import Path

import numpy as np

from modes import ADAPTIVE
from release import BUILDS, COMMIT, OURS, TIMED
from rig.common import end
from rig.screens.sway import Sway
from stage import (
    RATE,
    SCENE_FRAMES,
    UHD,
    Screen,
    cpu_s,
    film_with_cuts,
    load,
    many_displays,
    new_session,
    resident_mib,
    service,
    wake_ups,
)
from tables import table

ROUNDS = 3
ROUND_S = 4 * SCENE_FRAMES / RATE  # four cuts
STILL_S = 30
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


def _as_in(build, mode):
    """The default mode is compared with the release's default."""
    return "zones" if (build, mode) == (COMMIT, "auto") else mode


def on_x11():
    cases = [*(("film", mode) for mode in ADAPTIVE), ("a blinking cursor", "auto")]
    cases += [("typing", "auto"), ("typing", "saver")]
    costs, sizes = collections.defaultdict(list), collections.defaultdict(list)
    with contextlib.closing(Screen(UHD, film_with_cuts())) as screen:
        loads = {
            "film": (screen.show, RATE, ROUND_S / 2),
            "a blinking cursor": (lambda number: screen.mark(number, 1), 2, 4),
            "typing": (lambda number: screen.mark(number, 200), 6, 4),
        }

        def run(name, who, *clients):
            if name == "film" and isinstance(who, tuple):  # the service must have taken it for one
                load(screen, lambda number: screen.show(number + SCENE_FRAMES), RATE, ROUND_S / 2)
            else:
                screen.show(0)
                time.sleep(0.5)
            costs[name, who].append(1000 * load(screen, *loads[name], *clients))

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
                for build in BUILDS:
                    with service(screen, _as_in(build, mode), build) as session:
                        run(name, (mode, build), session.service)
                        sizes[build].append(resident_mib(session.service))

    def row(name, mode):
        floor = statistics.median(costs[name, "nobody"])
        ours, last, loop = (
            statistics.median(costs[name, who]) - floor for who in ((mode, OURS), (mode, COMMIT), "loop")
        )
        return [f"{name}, `{mode}`", *compared(ours, last), f"{loop:.0f}", f"{ours / loop:.2f}"]

    memory = ["resident memory in MiB, the most", *compared(*(max(sizes[build]) for build in BUILDS)), "", ""]
    table(
        "At 3840 x 2160 on Xvfb, in ms of CPU a second",
        ["load", *BUILDS, "ratio", "the loop", "ratio"],
        [*(row(*case) for case in cases), memory],
    )


def profile():
    def totals(session):
        session.service.send_signal(signal.SIGUSR1)
        time.sleep(0.1)
        return json.loads(session.log.splitlines()[-1])

    columns, seconds = [], 2 * ROUND_S
    with contextlib.closing(Screen(UHD, film_with_cuts())) as screen:
        floor_s = load(screen, screen.show, RATE, ROUND_S)
        for mode in ADAPTIVE:
            with service(screen, mode, TIMED) as session:
                before_s, calls_before = totals(session)
                server_s = load(screen, screen.show, RATE, seconds) - floor_s
                after_s, calls = totals(session)
            spent_s = {part: (after_s[part] - before_s[part]) / seconds for part in after_s}
            spent_s["the X server"] = server_s
            ramps = (calls.get("making ramps", 0) - calls_before.get("making ramps", 0)) / seconds
            shares = {part: f"{100 * each / sum(spent_s.values()):z.0f} %" for part, each in spent_s.items()}
            columns.append(shares | {"ramps loaded in a second": f"{ramps:.0f}"})
    rows = [[part, *(column[part] for column in columns)] for part in columns[0]]
    table("Where the time of a film goes", ["part", *(f"`{mode}`" for mode in ADAPTIVE)], rows)


def displays():
    """In mode fixed nothing is captured, so what is left there is the cost of measuring."""

    def cost(mode):
        session.ctl("set-mode", mode)
        time.sleep(2)
        return 1000 * load(server, lambda number: server.paint(200 + number % 50), RATE, 8, session.service)

    found = collections.defaultdict(list)
    for _ in range(ROUNDS):
        for count in (1, 10):
            with many_displays(count) as (server, session):
                whole = cost("zones")
                found[count].append((resident_mib(session.service), whole, whole - cost("fixed")))
    ten, one = (np.median(found[count], axis=0) for count in (10, 1))
    names = "MiB", "CPU, ms/s", "CPU, less that in mode fixed"
    rows = [[name, *compared(*pair)] for name, *pair in zip(names, ten, one, strict=True)]
    table("Displays of 640 x 480, all changing", ["what", "ten", "one", "ratio"], rows)


def on_sway():
    """What is added is the cost in mode zones, less that in mode fixed, which captures nothing."""

    def cost(session, mode):
        session.ctl("set-mode", mode)
        time.sleep(4)
        before_s = np.array([cpu_s(sway.process), cpu_s(session.service)])
        time.sleep(ROUND_S)
        spent_s = np.array([cpu_s(sway.process), cpu_s(session.service)]) - before_s
        return np.array([*(1000 * spent_s / ROUND_S), resident_mib(sway.process, session.service)])

    @contextlib.contextmanager
    def running(build):
        with new_session(build=build) as session:
            session.devices.add_laptop()
            sway.serve(session)
            session.start()
            yield session

    found = collections.defaultdict(list)
    with contextlib.closing(Sway("{}x{}".format(*UHD))) as sway:
        player = subprocess.Popen(
            [sys.executable, Path(__file__).parent / "programs/player.py", sway.socket],
            stdout=subprocess.PIPE,
        )
        try:
            player.stdout.readline()
            for _ in range(ROUNDS):
                for build in BUILDS:
                    with running(build) as session:
                        unwatched = cost(session, "fixed")
                        found[build].append(cost(session, "zones") - unwatched)
        finally:
            end(player)
        with running(OURS) as session:
            time.sleep(8)
            before = wake_ups(session.service)
            time.sleep(STILL_S)
            woken = wake_ups(session.service) - before
    ours, last = (np.median(found[build], axis=0) for build in BUILDS)
    rows = [
        ["CPU added to sway, ms/s", *compared(ours[0], last[0])],
        ["CPU added to the service, ms/s", *compared(ours[1], last[1])],
        ["all CPU added, ms/s", *compared(ours[:2].sum(), last[:2].sum())],
        ["memory added, MiB", *compared(ours[2], last[2])],
        [f"wake-ups in {STILL_S} s of a still screen", str(woken), "", ""],
    ]
    table("A film at 3840 x 2160 on sway", ["what", *BUILDS, "ratio"], rows)


def compared(ours, other):
    return f"{ours:.1f}", f"{other:.1f}", f"{ours / other:.2f}"


if __name__ == "__main__":
    for part in (on_x11, profile, displays, on_sway):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
