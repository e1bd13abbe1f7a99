"""The ramp's states, by tables of events. The rules are those of docs/usage.md."""

from dataclasses import replace

import pytest

from lumad.display.effects import CheckRamp, LoadRamp, Order
from lumad.display.events import Notice, RampSeen, Sighting, Timer
from lumad.display.ramp.control import GivenUp, Missing, Ours, Taking
from lumad.light.colour import NEUTRAL
from lumadrivers.errors import Gone
from lumadrivers.problems import Problem
from rig.event_table import RAMP, Table, command, timers

CHECK = Timer.RAMP_CHECK
HALF = (0.5, 0.5, 0.5)
RESUME = replace(command(ceiling_nits=200), retakes_ramp=True)


def seen(gains=NEUTRAL, **facts):
    return RampSeen(Sighting(gains, **facts))


def shown(effect):
    names = {CheckRamp: "check", LoadRamp: "load"}
    return "reload" if effect is Order.RELOAD_RAMP else names.get(type(effect)) or timers(CHECK)(effect)


LEFT_BY_A_CRASH = (seen(HALF, is_ours=True), Ours, [(CHECK, 6), "load"])
OVERWRITTEN = ([CHECK, seen(replaced_ours=True)], Ours, ["check", "load", (CHECK, 1)])
RIVAL = [
    LEFT_BY_A_CRASH,
    *[OVERWRITTEN] * 2,
    ([CHECK, seen(replaced_ours=True)], GivenUp, ["check", (CHECK, 12)]),
    ([CHECK, seen()], GivenUp, ["check", (CHECK, 12)]),
]
TABLES = {
    "a ramp that we dim is checked now and then": [
        LEFT_BY_A_CRASH,
        ([CHECK, RampSeen(None)], Ours, ["check", (CHECK, 30)]),
    ],
    "three overwrites in 30 s make a rival, who keeps it until the old table is back": [
        *RIVAL,
        ([CHECK, seen(handed_back=True)], Ours, ["check", "load", (CHECK, 6)]),
    ],
    "or until `resume`": [*RIVAL, (RESUME, Taking(), ["check"]), (seen(), Ours, ["load", (CHECK, 6)])],
    "a blanked ramp is left alone for as long as it is blank": [
        LEFT_BY_A_CRASH,
        ([CHECK, seen(replaced_ours=True, shows_a_picture=False)], GivenUp, ["check", (CHECK, 12)]),
        ([CHECK, seen(HALF, is_ours=True)], Ours, ["check", (CHECK, 1), "load"]),
    ],
    "a fault ends its use until `resume`": [
        (RampSeen(Gone("it is gone")), Missing(Problem("it is gone")), []),
        ([command(ceiling_nits=100), Notice.RAMP_DOUBTED], Missing(Problem("it is gone")), []),
        (RESUME, Taking(), ["check"]),
    ],
    "waking loads the table again": [
        LEFT_BY_A_CRASH,
        ([Notice.SLEEP, 60, Notice.WAKE], Ours, ["check", "reload"]),
    ],
}


@pytest.mark.parametrize("name", TABLES)
def test_a_ramp_that_gives_half_of_the_light(name):
    Table(ramp=RAMP, ceiling_nits=200).play("ramp", shown, TABLES[name])


def test_a_plain_ramp_is_neither_loaded_nor_checked():
    (table := Table(ramp=RAMP)).play("ramp", shown, [(seen(), Ours(), [])])
    assert table.display.ramp.gains == NEUTRAL
