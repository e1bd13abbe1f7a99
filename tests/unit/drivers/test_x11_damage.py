"""Drawing at the worst moment, which only the driver's own callback can time."""

import asyncio
import contextlib

from lumadrivers.desktop.x11.desktop import X11Desktop
from rig.common import PATIENCE_S
from rig.screens.xserver import XServer

RIGHT = (640, 0, 640, 480)


def test_an_output_that_is_drawn_on_while_another_is_sampled_loses_no_change(closing, tmp_path):
    server = closing(XServer.dummy(tmp_path))
    server.place("DUMMY0", 0)
    server.place("DUMMY1", 640)
    server.paint(10)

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
