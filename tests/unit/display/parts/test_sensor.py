"""The sensor's states, by tables of events. The times are those of docs/calibration.md."""

from pathlib import Path

import pytest

from lumad.display.effects import ReadSensor
from lumad.display.events import BacklightRead, BacklightWritten, Notice, SensorRead, Timer
from lumad.display.parts.sensor import AwaitingLight, Resting, Sampling
from lumad.light.calibration import Calibration
from lumadrivers.backlight import Reading
from lumadrivers.errors import NoAnswer
from rig.event_table import DDC, Table, command, timers

PATH, READ = Path("/sensor"), Timer.SENSOR_READ
AT_50 = BacklightRead(Reading(50, 100), "ddc")  # which gives 220 cd/m²


def reads(value):
    return [READ, SensorRead(PATH, value)]


def shown(effect):
    return "read" if isinstance(effect, ReadSensor) else timers(READ)(effect)


FOUND = (AT_50, Sampling(50), [(READ, 1)])
TABLES = {
    "four reads make a sample, and the next comes a minute later": [
        FOUND,
        *[(reads(220), Sampling, ["read", (READ, 0.3)])] * 3,
        (reads(220), Sampling(50, routine=True), ["read", (READ, 60)]),
    ],
    "a value that is still rising is read until it rests": [
        FOUND,
        *[(reads(nits), Sampling, ["read", (READ, 0.3)]) for nits in (200, 210, 215, 218, 220)],
        (reads(220), Sampling(50, routine=True), ["read", (READ, 60)]),
    ],
    "a value from before a change of light is dropped": [
        FOUND,
        ([READ, command(ceiling_nits=400), AT_50], AwaitingLight(), ["read"]),
        (SensorRead(PATH, 220), AwaitingLight(), []),
        (BacklightWritten(100), Sampling(100), [(READ, 1)]),
    ],
    "a fault gets eight tries": [
        FOUND,
        *[(reads(NoAnswer("it fails")), Sampling, ["read", (READ, 0.3)])] * 7,
        (reads(NoAnswer("it fails")), Sampling(50, routine=True), ["read", (READ, 60)]),
    ],
    "a read that hangs is not followed by another": [
        FOUND,
        ([READ, Timer.SENSOR_HUNG], Sampling(50, routine=True), ["read", (READ, 60)]),
        (READ, Sampling(50, routine=True, asked=True), []),
    ],
    "it rests in sleep": [FOUND, (Notice.SLEEP, Resting(), [])],
}


@pytest.mark.parametrize("name", TABLES)
def test_a_sensor_that_reads_in_cd_m2(name):
    calibration = Calibration(0, [[0, 40], [100, 400]], sensor=[1, 0])
    table = Table(DDC, config=f'sensor = "{PATH}"', calibration=calibration, ceiling_nits=220)
    table.play("sensor", shown, TABLES[name])
