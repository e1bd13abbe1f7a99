"""The portal's driver by itself, on a real PipeWire: which frames come, when, and for which output."""

import asyncio
import itertools
import time
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from lumadrivers.desktop import FRAME_INTERVAL_S, Output
from lumadrivers.desktop.portal.portal import Portal
from rig.common import PATIENCE_S
from rig.services.pipewire import PipeWire
from rig.services.portal import MockPortal


class Tokens:
    token = ""

    def load(self):
        return self.token

    def save(self, token):
        self.token = token


class Viewer:
    def __init__(self, capture):
        self.frames, self.times_s, self.failures = [], [], []
        capture.start(self._see, self.failures.append)

    async def sees(self, colour):
        await until(lambda: self.frames and (self.frames[-1] == colour).all())

    def _see(self, frame):
        self.frames.append(frame)
        self.times_s.append(time.monotonic())


async def until(condition):
    async with asyncio.timeout(PATIENCE_S):
        while not condition():
            await asyncio.sleep(0.02)


@pytest.fixture
def pipewire(session, monkeypatch):
    pipewire = PipeWire(session)
    for key in ("HOME", "XDG_RUNTIME_DIR", "GST_PLUGIN_SYSTEM_PATH_1_0"):
        monkeypatch.setenv(key, session.environment[key])
    yield pipewire
    pipewire.close()


@pytest.fixture
def mock(session, pipewire):
    mock = MockPortal(session.bus.address, pipewire)
    yield mock
    mock.close()


@pytest.fixture
def run(session, mock):
    """Runs a scenario on a portal that has got its streams."""

    async def main(scenario, tokens):
        portal = Portal(session.bus.address, tokens, lambda: None, pytest.fail)
        try:
            await until(lambda: portal.amend([])[0].capture)
            await scenario(portal)
        finally:
            portal.close()

    return lambda scenario, tokens=None: asyncio.run(main(scenario, tokens or Tokens()))


def test_a_burst_is_paced_and_its_last_frame_arrives(pipewire, run):
    screen = pipewire.add_screen()

    def burst():
        for level in range(100):
            screen.paint(level)
            time.sleep(0.015)

    async def scenario(portal):
        viewer = Viewer(portal.amend([])[0].capture)
        await viewer.sees(255)
        await asyncio.to_thread(burst)
        await viewer.sees(99)
        assert screen.agreed_rate() == "8/1"
        assert len(viewer.frames) > 3
        assert min(b - a for a, b in itertools.pairwise(viewer.times_s)) >= FRAME_INTERVAL_S * 0.99

    run(scenario)


def test_a_still_picture_arrives_even_if_its_first_frame_is_lost(pipewire, mock, run):
    pipewire.add_screen(misses=1).paint(70)
    run(lambda portal: Viewer(portal.amend([])[0].capture).sees(70))
    assert mock.calls.count("Start") == 1


@pytest.mark.parametrize("axis", [0, 1])
def test_one_pixel_stripes_are_seen_as_half_black_and_half_white(pipewire, run, axis):
    screen = pipewire.add_screen((0, 0, 1280, 720))
    screen.paint(np.indices((720, 1280, 1))[axis] % 2 * 255)

    async def scenario(portal):
        viewer = Viewer(portal.amend([])[0].capture)
        await until(lambda: viewer.frames)
        assert viewer.frames[-1].shape == (73, 127, 3)
        assert set(np.unique(viewer.frames[-1])) == {0, 255}
        assert viewer.frames[-1].mean() == approx(127.5, abs=15)

    run(scenario)


def test_each_output_gets_its_own_monitor_and_keeps_its_capture(pipewire, run):
    wide, tall = pipewire.add_screen(), pipewire.add_screen((640, 0, 360, 640))
    wide.paint((200, 100, 0))
    tall.paint((0, 50, 250))
    outputs = [Output("DP-1", place=tall.place), Output("DP-2", place=wide.place), Output("DP-3")]

    async def scenario(portal):
        first, second, third = portal.amend(outputs)
        for output, colour, rows in ((first, (0, 50, 250), 127), (second, (200, 100, 0), 73)):
            viewer = Viewer(output.capture)
            await viewer.sees(colour)
            assert len(viewer.frames[-1]) == rows
        assert (third.capture, third.refused) == (None, False)
        assert "not among the shared monitors" in str(third.why_no_capture)
        assert portal.amend(outputs) == [first, second, third]

    run(scenario)


def test_sharing_that_ends_with_an_unplugged_monitor_is_restored(pipewire, mock, run):
    kept = Output("eDP-1", place=pipewire.add_screen().place)

    async def scenario(portal):
        before = portal.amend([kept, Output("DP-1")])[0].capture
        mock.end_sharing()
        await until(lambda: portal.amend([kept])[0].capture not in (None, before))
        assert mock.dialogs == 1

    run(scenario)


def test_a_token_that_the_portal_rejects_is_dropped(pipewire, mock, run):
    pipewire.add_screen()
    tokens = Tokens()
    tokens.save("not one of its own")
    run(lambda portal: asyncio.sleep(0), tokens)
    assert (mock.dialogs, tokens.load()) == (1, mock.token)


def test_starting_and_stopping_leaks_no_descriptor(pipewire, run):
    pipewire.add_screen()

    def descriptors():
        return len(list(Path("/proc/self/fd").iterdir()))

    async def scenario(portal):
        capture, before = portal.amend([])[0].capture, descriptors()
        for pause_s in (0, 0.001, 0.005, 0.02, 0.3) * 3:
            Viewer(capture)
            await asyncio.sleep(pause_s)
            capture.stop()
        viewer = Viewer(capture)
        await viewer.sees(255)
        capture.stop()
        assert not viewer.failures
        await until(lambda: descriptors() <= before)

    run(scenario)


def test_a_compositor_that_restarts_gets_a_new_session_without_a_dialog(pipewire, mock, run):
    screen = pipewire.add_screen()
    outputs = [Output("eDP-1", place=screen.place)]

    async def scenario(portal):
        before = portal.amend(outputs)[0].capture
        screen.process.kill()
        portal.amend([])
        screen.process.wait()
        await until(lambda: not pipewire.nodes(screen.name))
        screen.start()
        screen.paint(40)
        await until(lambda: portal.amend(outputs)[0].capture not in (None, before))
        await Viewer(portal.amend(outputs)[0].capture).sees(40)
        assert (mock.dialogs, mock.calls.count("Close")) == (1, 1)

    run(scenario)
