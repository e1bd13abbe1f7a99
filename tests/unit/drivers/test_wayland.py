"""The Wayland driver against a small protocol server."""

import itertools
import os
import shutil
import tempfile
import time
from pathlib import Path

import numpy as np
import pytest

from lumadrivers.desktop.sampling import sample
from lumadrivers.errors import DriverError, Gone, Unsupported
from rig.screens.compositor import COSMIC, FORMATS, GAMMA, IMAGE_COPY, SCREENCOPY, Compositor
from rig.screens.wayland_client import Client

NOISE = np.random.default_rng(3).integers(0, 200, (200, 301, 3), dtype=np.uint8)
TABLE = np.arange(3 * 1024, dtype=np.uint16).reshape(3, 1024) * 21
each_protocol = pytest.mark.parametrize("protocol", [SCREENCOPY, IMAGE_COPY], ids=["wlr", "ext"])


@pytest.fixture
def path():
    folder = Path(tempfile.mkdtemp(prefix="lumad-"))  # short, as it holds a socket
    yield folder / "wayland-1"
    shutil.rmtree(folder)


@pytest.fixture
def connect(path, closing):
    def connect(*protocols, **options):
        return closing(Compositor(path, *protocols, **options)), closing(Client(path))

    return connect


def sees(client, picture):
    client.until(lambda: np.array_equal(client.frames[-1], sample(picture)))


def test_with_no_compositor_it_raises(path):
    with pytest.raises(Gone):
        Client(path)


def test_a_compositor_with_no_such_protocols_has_its_outputs_listed(connect):
    _, client = connect(transform=1)
    output = client.output
    assert (output.name, output.place) == ("eDP-1", (10, 20, 90, 161))
    opt_in = "this desktop shows its picture only through the portal: set `portal = true` in the config"
    assert (output.capture, str(output.why_no_capture), output.ramp) == (None, opt_in, None)
    client.desktop.watch_user(True, [5], client.teller("user"))
    assert (client.desktop.focus(), client.desktop.idle_s()) == (None, 0)
    assert "foreign-toplevel" in client.desktop.why_no_focus


def test_the_newer_capture_protocol_is_preferred(connect):
    _, client = connect(*SCREENCOPY, *IMAGE_COPY)
    assert client.output.capture.method == "ext-image-copy-capture"


@each_protocol
@pytest.mark.parametrize("form", FORMATS)
def test_each_format_gives_the_same_sample_and_peak(connect, protocol, form):
    server, client = connect(*protocol, form=form, y_invert=protocol is SCREENCOPY)
    picture = NOISE.copy()
    picture[-1, -1, 1] = 231
    server.paint(picture)
    client.capture()
    assert np.array_equal(client.frames[0], sample(picture))
    assert client.output.capture.brightest() == 231


def test_a_frame_that_the_compositor_forgets_to_draw_is_asked_for_again(connect):
    server, client = connect(*SCREENCOPY)
    server.paint(NOISE)
    server.missed_redraws = 1
    client.capture()
    sees(client, NOISE)
    assert client.failures == []


@each_protocol
def test_an_unknown_format_is_named(connect, protocol):
    _, client = connect(*protocol, form="YUYV")
    client.capture()
    assert isinstance(client.failures[0], Unsupported)
    assert "0x56595559" in str(client.failures[0])


@each_protocol
def test_a_turned_frame_is_set_upright(connect, protocol):
    server, client = connect(*protocol, transform=1)
    server.paint(np.rot90(NOISE))
    client.capture()
    assert np.array_equal(client.frames[0], sample(NOISE))


@pytest.mark.parametrize(("protocol", "forgetful"), [(SCREENCOPY, 0), (SCREENCOPY, 1), (IMAGE_COPY, 0)])
def test_frames_are_paced_end_with_the_last_change_and_share_one_buffer(connect, protocol, forgetful):
    server, client = connect(*protocol, forgetful=forgetful)
    client.capture()
    for last in (10, 20, 30):
        count = len(client.frames)
        while len(client.frames) < count + 4:
            server.paint(100 + len(client.frames))
            client.run(0.005)
        server.paint(last)  # in the pause that follows a frame
        sees(client, server.picture)
    times_s = server.copy_times_s
    assert len(times_s) <= (times_s[-1] - times_s[0]) * 10 + 2
    client.run(1.5)
    count = len(times_s)
    client.run(1)
    assert (len(times_s), server.buffers_made) == (count, 1)


@pytest.mark.parametrize("closely", [False, True], ids=["sampled", "looked at closely"])
def test_no_session_lasts_through_a_film_and_the_changes_after_it_are_seen(connect, closely):
    """From wlroots 0.19, a session keeps a full-screen window from going straight to the display."""
    server, client = connect(*IMAGE_COPY)
    client.capture()
    levels, held = itertools.cycle(range(20, 220)), []

    def play(frames):
        last = len(client.frames) + frames
        while len(client.frames) < last:
            server.paint(next(levels))
            client.run(0.01)
            held.append(bool(server.all("session")))
            if closely:
                client.output.capture.brightest()

    play(32)  # for four seconds or more
    held.clear()
    play(16)
    assert np.mean(held) < 0.5
    server.paint(5)
    sees(client, server.picture)
    client.until(lambda: any(frame.waiting for frame in server.all("ext frame")))
    count = len(server.copy_times_s)
    client.run(1)
    assert len(server.copy_times_s) == count
    server.paint(250)
    sees(client, server.picture)
    assert (client.failures, server.buffers_made) == ([], 1)


@each_protocol
def test_a_new_size_gets_a_new_buffer_and_is_no_failure(connect, protocol):
    server, client = connect(*protocol)
    client.capture()
    client.run(0.5)
    server.paint(NOISE)
    sees(client, NOISE)
    assert (client.failures, len(server.all("buffer"))) == ([], 1)


@each_protocol
def test_stopping_leaves_nothing_behind(connect, protocol):
    server, client = connect(*protocol)
    before = len(os.listdir("/proc/self/fd"))  # noqa: PTH208
    for _ in range(5):
        client.frames.clear()
        client.capture()
        client.output.capture.stop()
    client.until(lambda: not any(map(server.all, ("buffer", "session", "source", "wlr frame", "ext frame"))))
    client.until(lambda: len(os.listdir("/proc/self/fd")) <= before)  # noqa: PTH208
    with pytest.raises(DriverError):
        client.output.capture.brightest()


def test_a_lost_compositor_is_reported_once(connect):
    server, client = connect(GAMMA, *SCREENCOPY)
    client.capture()
    output = client.output
    server.close()
    client.until(lambda: client.told)
    with pytest.raises(DriverError):
        output.ramp.load(TABLE)
    began_s = time.process_time()
    client.run(0.5)
    assert (client.told, time.process_time() - began_s < 0.2) == (["lost"], True)


def test_each_output_waits_on_a_manager_of_its_own_which_ends_with_its_capture(connect):
    """niri serves only the first waiting frame of each manager, and counts a manager as a screencast."""
    server, client = connect(*SCREENCOPY, output="eDP-1 DP-1")
    captures = [each.capture for each in client.desktop.outputs()]
    for capture in captures:
        capture.start(client.frames.append, client.failures.append)
    client.until(lambda: len({each.owner.number for each in server.all("wlr frame") if each.waiting}) == 2)
    for capture in captures:
        capture.stop()
    client.until(lambda: not server.all(SCREENCOPY[0]))


def test_cosmic_which_never_waits_for_a_change_is_asked_seldom_while_the_picture_is_still(connect):
    server, client = connect(*COSMIC, form="XB24")
    clock, skipped_s = client.loop.time, 0
    client.loop.time = lambda: clock() + skipped_s
    client.capture()
    skipped_s = 60
    client.until(lambda: len(client.frames) >= 3)
    assert server.copy_times_s[2] - server.copy_times_s[1] > 0.9
    server.paint(NOISE[:90, :161])
    sees(client, server.picture)
