"""The backlight's states, by tables of events. The times are those of docs/ddc.md."""

from typing import NamedTuple

import pytest

from lumad.display.backlight.states import TRANSITIONS, State
from lumad.display.effects import Order, WriteBacklight
from lumad.display.events import BacklightPeeked, BacklightRead, BacklightWritten, Notice, Timer
from lumad.display.hardware import BacklightKind
from lumadrivers.backlight import Reading
from lumadrivers.errors import Asleep, Locked, NoAccess, NoAnswer
from rig.event_table import DDC, Table, command, timers

READ, PEEK = Order.READ_BACKLIGHT, Order.PEEK_BACKLIGHT
RETRY, PROOF, AFTER_WAKING = Timer.BACKLIGHT_RETRY, Timer.BACKLIGHT_PROOF, Timer.AFTER_WAKING


class Ready(NamedTuple):
    code: int
    check_due: bool = False
    unproven_from: int | None = None


def state(display):
    contact = display.backlight.contact
    if contact.state is not State.READY:
        return contact.state
    return Ready(None if contact.unread else display.code, contact.checking, contact._unproven_from)


def at(code):
    return BacklightRead(Reading(code, 100), "ddc")


def fails(kind):
    return BacklightRead(kind("it fails"), "ddc")


def shown(effect):
    if effect in (READ, PEEK) or isinstance(effect, WriteBacklight):
        return effect
    return timers(RETRY, PROOF, AFTER_WAKING)(effect)


WRITTEN = [
    (at(50), Ready(50), []),
    ([5, command(ceiling_nits=400)], Ready(50, check_due=True), [READ]),
    (at(50), Ready(50), [WriteBacklight(100)]),
    (BacklightWritten(100), Ready(100, unproven_from=50), [(PROOF, 1.3)]),
    (PROOF, Ready, [READ]),
]
TABLES = {
    "it is read before a write, and only the first write needs a proof": [
        *WRITTEN,
        (at(100), Ready(100), []),
        ([5, command(ceiling_nits=40), at(100)], Ready(100), [READ, WriteBacklight(0)]),
        (BacklightWritten(0), Ready(0), []),
    ],
    "one that drops the value is locked, and a command tries it again only after 10 s": [
        *WRITTEN,
        (at(50), State.FAILED, []),
        ([9, command(ceiling_nits=300)], State.FAILED, []),
        ([1, command(ceiling_nits=301)], State.RETRYING, [READ]),
    ],
    "a mute one is asked each second for a minute, and then only for a reason": [
        (fails(NoAnswer), State.FAILED, [(RETRY, 1)]),
        *[([RETRY, fails(NoAnswer)], State.FAILED, [READ, (RETRY, 1)])] * 59,
        ([RETRY, fails(NoAnswer)], State.FAILED, [READ]),
        (Notice.NEW_DEVICE_NODE, State.FAILED, []),
        (command(ceiling_nits=220), State.RETRYING, [READ]),
        (at(50), Ready(50), []),
    ],
    "one that has answered before is then asked every five minutes": [
        (at(50), Ready(50), []),
        ([10, Notice.MAYBE_POWER_CYCLED], State.SEARCHING, [READ]),
        (fails(NoAnswer), State.FAILED, [(RETRY, 1)]),
        ([60, RETRY, fails(NoAnswer)], State.FAILED, [READ, (RETRY, 300)]),
    ],
    "a new permission is a reason to ask": [
        (fails(NoAccess), State.FAILED, [(RETRY, 1)]),
        (Notice.NEW_DEVICE_NODE, State.RETRYING, [READ]),
    ],
    "a sleeper gets nothing, and is read twice on waking": [
        (at(50), Ready(50), []),
        (Notice.SLEEP, State.SILENT, []),
        ([command(ceiling_nits=220), Notice.REFRESH, Notice.MAYBE_POWER_CYCLED], State.SILENT, []),
        (Notice.WAKE, State.SEARCHING, [READ]),
        (fails(Asleep), State.FAILED, [(RETRY, 2)]),
        ([RETRY, at(50)], Ready(50), [READ, (AFTER_WAKING, 2)]),
        (AFTER_WAKING, Ready(50, check_due=True), [READ]),
    ],
    "an answer from before a sleep does not count, and jobs never overlap": [
        ([Notice.SLEEP, Notice.WAKE], State.SEARCH_DUE, []),
        (at(10), State.SEARCHING, [READ]),
        (at(50), Ready(50), [(AFTER_WAKING, 2)]),
    ],
    "a write that fails in sleep starts nothing": [
        *WRITTEN[:3],
        (Notice.SLEEP, State.SILENT, []),
        (BacklightWritten(Locked("it fails")), State.SILENT, []),
    ],
    "a script that keeps asking for the status gets 24 reads, and then one in ten minutes": [
        (at(50), Ready(50), []),
        *[([1, Notice.REFRESH, at(50)], Ready(50), [READ])] * 24,
        ([500, Notice.REFRESH], Ready(50), []),
        ([100, Notice.REFRESH], Ready, [READ]),
    ],
}


@pytest.mark.parametrize("name", TABLES)
def test_a_monitor(name):
    Table(DDC).play(state, shown, TABLES[name])


def test_a_laptop_is_peeked_at_before_each_step_and_read_if_a_key_came_between():
    table = Table(BacklightKind("backlight", wears=False, peekable=True))
    reading = BacklightRead(Reading(50, 100), "backlight")
    table.feed(reading, 5, command(ceiling_nits=400))
    (step,) = [each for each in table.feed(reading) if isinstance(each, WriteBacklight)]
    rows = [
        (BacklightWritten(step.code), Ready(step.code), [PEEK]),
        (BacklightPeeked(step.code), Ready(step.code), []),
        ([0.1, Timer.STEP], Ready(step.code), [PEEK]),
        (BacklightPeeked(7), Ready(step.code, check_due=True), [READ]),
    ]
    table.play(state, shown, rows)


def test_every_state_can_be_reached_from_silence():
    reached = {State.SILENT}
    for _ in State:
        reached |= {moves[each] for moves in TRANSITIONS.values() for each in reached if each in moves}
    assert reached == set(State)


def test_a_monitor_whose_readings_come_to_mean_something_stands_where_it_says():
    rows = [
        (at(None), Ready(None), []),
        ([5, command(mode="fixed"), at(30)], Ready(30), [READ]),
    ]
    Table(DDC).play(state, shown, rows)
