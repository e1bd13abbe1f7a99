"""Who has a laptop's backlight, by tables of events. The rules are those of docs/usage.md."""

import pytest

from lumad.display.backlight.states import State
from lumad.display.effects import Order, StoreChoice, WriteBacklight
from lumad.display.events import BacklightRead, IdleTime, Notice, Timer
from lumadrivers.backlight import Reading
from rig.event_table import LAPTOP, Table, command


def at(code, idle_s=0):
    return BacklightRead(Reading(code, 100, least_code=1), "backlight", idle_s)


def moved(code, idle_s=0, notice=Notice.BACKLIGHT_WRITTEN_TO):
    return [5, notice, Timer.KERNEL_NEWS, at(code, idle_s)]


def shown(effect):
    if isinstance(effect, StoreChoice):
        return round(effect.change.ceiling_nits)
    return (
        "write" if isinstance(effect, WriteBacklight) else "idle?" if effect is Order.ASK_IDLE_TIME else None
    )


DIMMED = (moved(25, idle_s=30), State.DIMMED, [])
TABLES = {
    "the user's change becomes the ceiling, with no write": [(moved(25), State.READY, [130])],
    "so does a key's, even after idleness": [(moved(25, 30, Notice.BACKLIGHT_KEY), State.READY, [130])],
    "a drop that is undone gives the old ceiling back": [
        (moved(25), State.READY, [130]),
        (moved(50), State.READY, [220]),
    ],
    "a dimmer that undoes its work leaves no trace": [DIMMED, (moved(50), State.READY, [])],
    "one that does not is undone for it, once the user is back": [
        DIMMED,
        ([Timer.DIMMER, IdleTime(32)], State.DIMMED, ["idle?"]),
        ([Timer.DIMMER, IdleTime(1)], State.STILL_DIMMED, ["idle?"]),
        ([Timer.DIMMER, at(25)], State.READY, ["write"]),
    ],
    "a backlight that was switched off stays off until a command": [
        (moved(0), State.SWITCHED_OFF, []),
        ([3600, Notice.REFRESH], State.SWITCHED_OFF, []),
        ([command(ceiling_nits=220), at(0)], State.READY, ["write"]),
    ],
    "what it holds on waking is not the user's": [
        ([Notice.SLEEP, Notice.WAKE, at(100)], State.READY, ["write"]),
    ],
}


@pytest.mark.parametrize("name", TABLES)
def test_a_laptop(name):
    table = Table(LAPTOP)
    table.feed(at(50))
    table.play("backlight.contact", shown, TABLES[name])
