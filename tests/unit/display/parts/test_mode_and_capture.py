"""The states of the mode and of its capture, by tables of events. The levels are those of docs/modes.md."""

import numpy as np
import pytest

from lumad.display.effects import Announce, Watch
from lumad.display.events import CaptureFailed, Frame, Notice, Timer
from lumad.display.parts.capture import Phase
from lumad.modes.wish import Look
from lumad.picture.statistics import measure
from lumad.store.records import UNTIL_RESUMED
from rig.event_table import CAPTURE, Table, command, timers

RETRY, FAILS = Timer.CAPTURE_RETRY, CaptureFailed("it fails")
FOLLOWING, HOLDING, WAITING = "following", "holding", "waiting"


def state_of(display):
    if display.mode.following:
        return FOLLOWING
    return WAITING if display.waiting or display.resting else HOLDING


def frame(level):
    return Frame(measure(np.full((4, 4, 3), level, np.uint8)), "render")


# In these, an effect stands as the white that the mode wishes for when the status is announced.
MODE_TABLES = {
    "only a frame in another zone moves anything": [
        (frame(250), FOLLOWING, [400]),
        ([2, frame(240)], FOLLOWING, []),
        ([2, frame(128)], FOLLOWING, [300]),
        ([2, frame(80)], FOLLOWING, []),
        ([2, frame(10)], FOLLOWING, [200]),
    ],
    "with no first frame it holds the ceiling": [
        (Timer.FIRST_FRAME, HOLDING, [400]),
        (frame(10), FOLLOWING, [200]),
    ],
    "a pause holds the ceiling, and its end waits for a frame": [
        (frame(10), FOLLOWING, [200]),
        (command(paused_until_s=1e9 + 60), HOLDING, [400]),
        (Timer.DECIDE, WAITING, [400]),
        (frame(10), FOLLOWING, [200]),
    ],
    "so does the curve gsdf": [(frame(10), FOLLOWING, [200]), (command(curve="gsdf"), HOLDING, [400])],
    "the last picture counts while the capture is tried again": [
        (frame(10), FOLLOWING, [200]),
        *[([FAILS, RETRY], HOLDING, [200])] * 3,
        (FAILS, HOLDING, [400]),
    ],
    "nothing is decided in sleep": [
        (frame(10), FOLLOWING, [200]),
        (Notice.SLEEP, WAITING, [200]),
        (command(ceiling_nits=100), WAITING, [200]),
        ([Notice.WAKE, frame(10)], FOLLOWING, [200, 50]),
    ],
}
CAPTURE_TABLES = {
    "it runs only while a mode wants the picture": [
        (frame(10), Phase.RUNNING, []),
        (command(mode="fixed"), Phase.OFF, [Look.NONE]),
        (frame(10), Phase.OFF, []),
        (command(mode="comfort"), Phase.STARTING, [Look.CUTS]),
        (command(mode="average"), Phase.STARTING, [Look.SAMPLE]),
        (Notice.SLEEP, Phase.OFF, [Look.NONE]),
    ],
    "it is tried three more times, and anew after a pause": [
        (FAILS, Phase.RETRYING, [(RETRY, 0.2)]),
        ([RETRY, FAILS], Phase.RETRYING, [Look.CUTS, (RETRY, 1)]),
        ([RETRY, FAILS], Phase.RETRYING, [Look.CUTS, (RETRY, 5)]),
        ([RETRY, FAILS], Phase.FAILED, [Look.CUTS]),
        ([command(paused_until_s=UNTIL_RESUMED), command()], Phase.STARTING, [Look.NONE, Look.CUTS]),
    ],
}


@pytest.mark.parametrize("name", MODE_TABLES)
def test_zones(name):
    table = Table(capture=CAPTURE)
    for events, state, wishes_nits in MODE_TABLES[name]:
        announced = []
        for event in events if isinstance(events, list) else [events]:
            if Announce.NEWS in table.feed(event):
                announced.append(round(table.display.mode.wish.white_nits))
        table.play(state_of, None, [([], state, [])])
        assert announced == wishes_nits, events


@pytest.mark.parametrize("name", CAPTURE_TABLES)
def test_the_capture(name):
    def shown(effect):
        return effect.look if isinstance(effect, Watch) else timers(RETRY)(effect)

    Table(capture=CAPTURE).play("capture", shown, CAPTURE_TABLES[name])
