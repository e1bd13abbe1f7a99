"""How long after a click on the tray's icon the flyout is drawn, with no Qt process running before it."""

import contextlib
import os
import signal
import statistics
import tempfile
import time
from pathlib import Path

from jeepney import message_bus
from Xlib import X

from rig.common import eventually
from rig.hardware.devices import Devices
from rig.screens.xserver import XServer
from rig.services.tray import Tray
from rig.session import Session
from tables import table

FLYOUT, ROUNDS = "org.lumad.Flyout1", 5


def click_to_pixels_s(tray, server):
    def is_drawn():
        data = server.root.get_image(20, 70, 200, 30, X.ZPixmap, 0xFFFFFF).data
        return len(set(data)) > 20  # the shades of a text

    eventually(lambda: not is_drawn())
    start_s = time.monotonic()
    tray.call_item("Activate", "ii", 16, 16)
    while not is_drawn():
        assert time.monotonic() < start_s + 10, "the flyout never came"
        time.sleep(0.005)
    return time.monotonic() - start_s


def measure(stack):
    def closing(thing):
        return stack.enter_context(contextlib.closing(thing))

    devices = closing(Devices())
    session = closing(
        Session(Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="lumad-"))), devices)
    )
    server = closing(XServer(["Xvfb", "-screen", "0", "1366x768x24"]))
    server.start("openbox")
    for number in range(4):
        devices.add_monitor(f"DP-{number + 1}", bus=4 + number)
    session.use(server)
    session.start()
    del session.environment["LD_PRELOAD"]  # the simulated devices, which slow each opening of a file
    tray, cold_s, again_s, cpu_s = Tray(session), [], [], []
    server.run("xdotool", "mousemove", "16", "16")
    for _ in range(ROUNDS):
        cold_s.append(click_to_pixels_s(tray, server))
        tray.call_item("Activate", "ii", 16, 16)
        time.sleep(0.5)
        again_s.append(click_to_pixels_s(tray, server))
        (pid,) = session.bus.connection.send_and_get_reply(
            message_bus.GetConnectionUnixProcessID(FLYOUT)
        ).body
        cpu_s.append(int(Path(f"/proc/{pid}/schedstat").read_text().split()[0]) / 1e9)
        os.kill(pid, signal.SIGTERM)
        eventually(lambda: not session.bus.has_owner(FLYOUT))
        time.sleep(0.2)  # for the tray to hear of its end
    return {"from cold": cold_s, "again within 10 s": again_s, "its CPU time for both": cpu_s}


if __name__ == "__main__":
    with contextlib.ExitStack() as everything:
        times = measure(everything)
    table(
        "From a click to the flyout's pixels, with four monitors",
        ("opened", "median", "fastest", "slowest"),
        [
            (name, *(f"{of(each):.2f} s" for of in (statistics.median, min, max)))
            for name, each in times.items()
        ],
    )
