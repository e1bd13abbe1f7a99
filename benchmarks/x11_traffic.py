"""Why `x11/shortcut.py` exists: the client's CPU for one frame's traffic, with and without it.

The traffic is what python-xlib can express: a damage event, a request that clears the damage, and one
that fetches a sample. The frames are paced, because a service that wakes from sleep has cold caches.
"""

import contextlib
import statistics
import struct
import time

from Xlib import X
from Xlib.display import Display
from Xlib.ext import damage

from lumadrivers.desktop import FRAME_INTERVAL_S, sampling
from lumadrivers.desktop.x11.shortcut import Shortcut, encode
from rig.screens.xserver import XServer
from tables import table

FRAMES = 100
SAMPLE = sampling.sample_size(3840, 2160)
SUBTRACT, GET_IMAGE, ALL_PLANES = 3, 73, 0xFFFFFFFF


def watching(server):
    display = Display(server.name)
    display.damage_query_version()
    root = display.screen().root
    watch = root.damage_create(damage.DamageReportBoundingBox)
    display.sync()
    return display, root, watch


def through_xlib(server):
    display, root, watch = watching(server)

    def frame():
        while display.pending_events():
            display.next_event()
        display.damage_subtract(watch)
        return root.get_image(0, 0, *SAMPLE, X.ZPixmap, ALL_PLANES).data

    return frame


def through_shortcut(server):
    display, root, watch = watching(server)
    shortcut = Shortcut(display)
    shortcut.handlers[display.extension_event.DamageNotify] = struct.Struct("=16x2h2H").unpack_from
    requests = (
        encode(display.query_extension("DAMAGE").major_opcode, SUBTRACT, struct.pack("=3I", watch, 0, 0)),
        encode(GET_IMAGE, X.ZPixmap, struct.pack("=I4x2HI", root.id, *SAMPLE, ALL_PLANES)),
    )

    def frame():
        shortcut.poll()
        return shortcut.ask(requests)[32:]

    return frame


def main():
    with contextlib.closing(XServer.xvfb()) as server:
        costs_s = {route(server): [] for route in (through_xlib, through_shortcut)}
        for number in range(FRAMES):
            server.paint(number)
            samples = set()
            for frame, each in costs_s.items():
                time.sleep(FRAME_INTERVAL_S)
                before_s = time.thread_time()
                sample = frame()
                each.append(time.thread_time() - before_s)
                samples.add(bytes(sample))
            assert len(samples) == 1
    xlib_s, shortcut_s = map(statistics.median, costs_s.values())
    row = [f"{xlib_s * 1000:.2f} ms", f"{shortcut_s * 1000:.2f} ms", f"{xlib_s / shortcut_s:.1f}"]
    table("One frame's traffic on X11", ["python-xlib", "the shortcut", "ratio"], [row])


if __name__ == "__main__":
    main()
