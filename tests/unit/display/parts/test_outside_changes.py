"""Who has a laptop's backlight, by tables of events. The rules are those of docs/usage.md."""

import pytest

from lumad.display.effects import Order, StoreChoice, WriteBacklight
from lumad.display.events import BacklightRead, IdleTime, Notice, Timer
from lumad.display.parts.outside_changes import Holder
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


DIMMED = (moved(25, idle_s=30), Holder.DIMMER, [])
TABLES = {
    "the user's change becomes the ceiling, with no write": [(moved(25), Holder.OURSELVES, [130])],
    "so does a key's, even after idleness": [(moved(25, 30, Notice.BACKLIGHT_KEY), Holder.OURSELVES, [130])],
    "a drop that is undone gives the old ceiling back": [
        (moved(25), Holder.OURSELVES, [130]),
        (moved(50), Holder.OURSELVES, [220]),
    ],
    "a dimmer that undoes its work leaves no trace": [DIMMED, (moved(50), Holder.OURSELVES, [])],
    "one that does not is undone for it, once the user is back": [
        DIMMED,
        ([Timer.DIMMER, IdleTime(32)], Holder.DIMMER, ["idle?"]),
        ([Timer.DIMMER, IdleTime(1)], Holder.LATE_DIMMER, ["idle?"]),
        ([Timer.DIMMER, at(25)], Holder.OURSELVES, ["write"]),
    ],
    "a backlight that was switched off stays off until a command": [
        (moved(0), Holder.ANOTHER, []),
        ([3600, Notice.REFRESH], Holder.ANOTHER, []),
        ([command(ceiling_nits=220), at(0)], Holder.OURSELVES, ["write"]),
    ],
    "what it holds on waking is not the user's": [
        ([Notice.SLEEP, Notice.WAKE, at(100)], Holder.OURSELVES, ["write"]),
    ],
}


@pytest.mark.parametrize("name", TABLES)
def test_a_laptop(name):
    table = Table(LAPTOP)
    table.feed(at(50))
    table.play("outside", shown, TABLES[name])
