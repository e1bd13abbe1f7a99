"""What lumad's stream may be linked to, and what another client of PipeWire can get from it."""

from functools import partial

import pytest

from rig.common import eventually, eventually_passes
from rig.desk import DARK, MONITOR, PANEL, WHITE
from rig.services.pipewire import Graph


@pytest.fixture
def graph(laptop, closing):
    return closing(Graph(laptop.session, laptop.root))


def both_see(desk, zone, camera):
    assert not camera.was_read()
    assert [(each["zone"], each["problems"]) for each in desk.session.displays().values()] == [(zone, [])] * 2


def test_a_monitor_that_goes_and_comes_never_brings_a_camera_in(laptop, graph):
    desk = laptop
    desk.add_monitor()
    desk.begin()
    camera = graph.add_camera()
    for level, zone in ((DARK, "dark"), (WHITE, "bright")):
        for setting in ("disable", "enable") * 3:
            desk.change(MONITOR, setting)
        desk.show_pages(level)
        eventually_passes(partial(both_see, desk, zone, camera))


def test_the_stream_is_small_even_in_saver_and_no_other_reader_is_linked_to_it(laptop, graph):
    desk = laptop
    desk.configure('mode = "saver"')
    desk.install()
    desk.log_in((1920, 1080))
    desk.show_pages()
    desk.session.start()
    desk.pages[PANEL].show(60)
    eventually(lambda: desk.devices[PANEL].light_nits() < 250)
    (link,) = eventually(
        lambda: [each["info"] for each in graph.links() if each["info"]["state"] == "active"]
    )
    assert link["format"]["size"] == {"width": 135, "height": 76}
    assert not graph.lets_in_a_reader(link["output-node-id"])
