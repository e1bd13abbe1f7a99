"""A level that is no sound, on the simulated wire. The volume's code stands in for any control's."""

import pytest

from lumadrivers.backlight.ddc import DdcBacklight
from lumadrivers.errors import Locked, Unsupported
from lumadrivers.mccs.level import Level
from lumadrivers.sim.bus import SimulatedBus
from lumadrivers.sim.faults import Fault
from lumadrivers.sim.monitor import SimulatedMonitor


class Knob:
    def __init__(self, vcp=0x62, reads_back=True, **settings):
        self.now_s = 0.0
        self.monitor = SimulatedMonitor(clock=lambda: self.now_s, **settings)
        (backlight := DdcBacklight(SimulatedBus("i2c-4", self.monitor, self.sleep))).read()
        self.channel, self.level = backlight.channel(), Level("level", vcp, is_sound=False)
        self.level.recall(reads_back, None)

    def sleep(self, seconds):
        self.now_s += seconds

    def step(self, *percents, held=False):
        """Return all the values that have been written."""
        changes = [lambda present, unmuted, by=by: present + by for by in percents]
        self.level.change(self.channel, changes, held)
        return [value for _, value in self.monitor.sets]


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"claims": {"62": 0xFFFF}},
        {"faults": [Fault.JUNK_HIGH_BYTE]},
    ],
    ids=str,
)
def test_steps_start_from_the_reading_and_share_one_write(settings):
    knob = Knob(volume=75, **settings)
    assert (knob.step(5, 5), knob.level.percent) == ([85], 85)


def test_0_is_no_reserved_value():
    assert Knob(version=0x0202).step(-100) == [0]


def test_a_level_is_scaled_to_the_maximum_and_is_not_written_again_at_its_end():
    knob = Knob(volume=40, max_volume=50)
    assert (knob.step(10), knob.step(30), knob.step(5)) == ([45], [45, 50], [45, 50])


def test_with_no_read_back_steps_go_on_from_the_last_write():
    knob = Knob(reads_back=False, stuck={"62": 90})
    assert (knob.step(5), knob.step(5), knob.step(5, held=True)) == ([95], [95, 100], [95, 100])


def test_a_monitor_that_keeps_its_level_says_so():
    with pytest.raises(Locked, match="keeps its level"):
        Knob(faults=[Fault.LOCKED]).step(5)


@pytest.mark.parametrize(
    "settings",
    [{"volume": None}, {"volume": None, "faults": [Fault.UNSUPPORTED_AS_100]}, {"vcp": 0xDF}],
    ids=str,
)
def test_a_control_that_is_lacking_or_is_not_listed_as_safe_is_never_written(settings):
    knob = Knob(**settings)
    with pytest.raises(Unsupported):
        knob.step(-1)
    assert knob.monitor.sets == []


def test_no_step_starts_from_a_value_that_cannot_be_read():
    knob = Knob(vcp=0x12, stuck={"12": 255})
    with pytest.raises(Unsupported, match="set it to a number first"):
        knob.step(5)
    assert knob.monitor.sets == []


def test_a_locked_level_is_given_as_the_monitor_has_it():
    knob = Knob(vcp=0x12, faults=[Fault.LOCKED])
    with pytest.raises(Locked):
        knob.step(-15)
    assert knob.level.percent == 75
