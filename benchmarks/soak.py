"""Runs the installed service through 100,000 frames, 10,000 commands and 500 plug cycles, on ten displays.

Takes about 30 minutes. Prints a table of docs/figures.md, and fails if anything grows.
"""

import itertools
import sys
import time
from pathlib import Path

from jeepney import MessageType
from Xlib.ext import res

from rig.screens.xserver import Recorder
from stage import many_displays, status_of
from tables import table

CYCLES, FRAMES, COMMANDS = 500, 100_000, 10_000
MOST_GROWTH_MIB = 0.5
MODES = ("zones", "average", "comfort", "oled")


def holdings(server, session):
    """At rest, in one state."""
    for call in (("SetMode", "s", "zones"), ("SetMax", "d", 200), ("SetTemperature", "u", 0)):
        session.call(*call)
    server.paint(20)
    time.sleep(6)
    service, display = session.service, server.display
    owners = display.res_query_client_ids([{"client": 0, "mask": res.LocalClientPIDMask}]).ids
    (client,) = (each.spec.client for each in owners if service.pid in each.value)
    files = sorted(str(path.readlink()) for path in Path(f"/proc/{service.pid}/fd").iterdir())
    print("open:", *files, file=sys.stderr)  # to tell which one has leaked
    return {
        # Without the pages of files. The kernel drops those when it likes, which would hide a leak.
        "memory of its own, MiB": round(status_of(service, "RssAnon") / 1024, 1),
        "file descriptors": len(files),
        "threads": status_of(service, "Threads"),
        "X resources": sum(each.count for each in display.res_query_client_resources(client).types),
        "lines of log": session.log.count("\n"),
    }


def command(session, number):
    calls = (
        ("SetMax", "d", 100 + number % 150),
        ("StepMaxPercent", "d", 1),
        ("SetTemperature", "u", 6000 + number % 500),
    )
    call = ("SetMode", "s", MODES[number // 50 % 4]) if number % 50 == 0 else calls[number % 3]
    assert session.call(*call).header.message_type is MessageType.method_return


def soak(server, session, seen):
    levels, commands = itertools.cycle([*range(200, 240), *range(10, 50)]), itertools.count()

    def play(seconds):
        for _ in range(round(seconds / 0.08)):
            server.paint(next(levels))
            time.sleep(0.08)

    for cycle in range(1, CYCLES + 1):
        for plugged, options in ((False, ("--off",)), (True, ("--mode", "640x480", "--pos", "640x960"))):
            session.devices.plug("DP-10", plugged)
            server.run("xrandr", "--fb", "2560x1440", "--output", "DUMMY9", *options)
            play(0.5)
        session.call("Reset")  # or the unpluggings add up to a monitor that restarts on DDC/CI
        for _ in range(COMMANDS // CYCLES):
            command(session, next(commands))
        while len(seen.capture_times_ms) < cycle * FRAMES / CYCLES:
            play(0.1)
        if cycle in (CYCLES // 10, CYCLES // 2, CYCLES):
            yield cycle, holdings(server, session)


if __name__ == "__main__":
    with many_displays(10) as (server, session), Recorder(server) as seen:
        found = dict(soak(server, session, seen))
        print(session.log)
    first, *_, last = found.values()
    table(
        "Soak",
        ["after plug cycle", *first],
        ([str(cycle), *map(str, each.values())] for cycle, each in found.items()),
    )
    sys.exit(any(last[key] > first[key] + MOST_GROWTH_MIB * key.startswith("memory") for key in first))
