"""The drivers tell of the user's next input, on a real X server and on the real sway."""

import asyncio
import contextlib

from lumadrivers.desktop.x11.desktop import X11Desktop
from rig.common import PATIENCE_S
from rig.screens.sway import Sway
from rig.screens.wayland_client import Client


def test_an_x_server_tells_of_one_input_for_each_wait(xvfb):
    async def watch():
        told, seen = asyncio.Queue(), []
        with contextlib.closing(X11Desktop(xvfb.name, *[lambda: None] * 3)) as desktop:
            for place in (10, 20, 30):
                await asyncio.sleep(0.2)
                desktop.await_user(told.put_nowait)
                desktop.watch_user(False, [place], lambda: None)
                await asyncio.sleep(0.3)
                seen.append([told.get_nowait() for _ in range(told.qsize())])
                xvfb.run("xdotool", "mousemove", str(place), "0")
                seen.append(await asyncio.wait_for(told.get(), PATIENCE_S))
                await asyncio.sleep(0.2)
                xvfb.run("xdotool", "mousemove", str(place), "5")
        return seen

    assert asyncio.run(watch()) == [[False], True] * 3


def test_sway_tells_of_one_input_for_each_wait(closing):
    sway, told = closing(Sway()), []
    client = closing(Client(sway.socket))
    for _ in range(2):
        client.desktop.await_user(told.append)
        client.until(lambda: told)
        client.run(0.3)
        assert told == [False]
        sway.open("wtype", "a", "-s", "200", "b").wait()
        client.until(lambda: len(told) > 1)
        client.run(0.3)
        assert told == [False, True]
        told.clear()


def test_a_program_that_inhibits_idleness_is_no_input(closing):
    sway, told = closing(Sway()), []
    client, player = closing(Client(sway.socket)), closing(Client(sway.socket))
    end_inhibiting = player.output.keep_awake()
    player.run(0.5)
    client.desktop.await_user(told.append)
    client.run(1)
    assert True not in told  # an older sway tells nothing at all meanwhile
    end_inhibiting()
    player.run(0.1)
    client.until(lambda: told)
    assert told == [False]
