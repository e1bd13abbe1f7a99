"""Two outputs that are sampled together, with faults that only the driver's own callback can time."""

import asyncio
import contextlib
import struct

import pytest

from lumadrivers.desktop.x11.desktop import X11Desktop
from rig.common import PATIENCE_S
from rig.screens.xserver import XServer

RIGHT = (640, 0, 640, 480)


@pytest.fixture
def server(closing, tmp_path):
    server = closing(XServer.dummy(tmp_path))
    server.place("DUMMY0", 0)
    server.place("DUMMY1", 640)
    server.paint(10)
    return server


def test_an_output_that_is_drawn_on_while_another_is_sampled_loses_no_change(server):
    async def watch():
        seen = asyncio.Queue()

        def on_left(pixels):
            if pixels.max() == 50:
                server.paint(100, RIGHT)
                left.ramp.read()  # which brings the report in
                asyncio.get_running_loop().call_soon(server.paint, 250, RIGHT)  # of which there is none

        with contextlib.closing(X11Desktop(server.name, *[lambda: None] * 3)) as desktop:
            left, right = desktop.outputs()
            left.capture.start(on_left, seen.put_nowait)
            right.capture.start(lambda pixels: seen.put_nowait(int(pixels.max())), seen.put_nowait)
            levels = [await seen.get()]
            server.paint(50)
            with contextlib.suppress(TimeoutError):
                while levels[-1] != 250:
                    levels.append(await asyncio.wait_for(seen.get(), PATIENCE_S))
            return levels

    levels = asyncio.run(watch())
    assert (levels[0], levels[-1]) == (10, 250)


def test_a_refused_sample_falls_back_alone_and_each_output_keeps_its_own_picture(server):
    async def watch():
        queues, seen = (asyncio.Queue(), asyncio.Queue()), []
        with contextlib.closing(X11Desktop(server.name, *[lambda: None] * 3)) as desktop:
            captures = [output.capture for output in desktop.outputs()]
            for capture, queue in zip(captures, queues, strict=True):
                capture.start(queue.put_nowait, queue.put_nowait)
            for level in (50, 100, 150, None):
                frames = [await asyncio.wait_for(queue.get(), PATIENCE_S) for queue in queues]
                seen.append([int(each.max()) for each in frames] + [each.method for each in captures])
                if level == 100:
                    (pixmap,) = struct.unpack_from("=4xI", captures[0].requests[-1])  # of its GetImage
                    server.display.create_resource_object("pixmap", pixmap).free()
                if level:
                    server.paint(level)
                    server.paint(level + 1, RIGHT)
        return seen

    assert asyncio.run(watch()) == [
        [10, 10, "render", "render"],
        [50, 51, "render", "render"],
        [100, 101, "mss", "render"],
        [150, 151, "mss", "render"],
    ]
