"""A monitor's volume on the simulated wire. What counts is what its speakers play."""

import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from lumadrivers.backlight.ddc import DdcBacklight
from lumadrivers.errors import Locked, Unsupported
from lumadrivers.mccs.level import Level
from lumadrivers.sim.bus import SimulatedBus
from lumadrivers.sim.faults import Fault
from lumadrivers.sim.monitor import SimulatedMonitor

MUTES = {
    "mute": lambda present, unmuted: 0,
    "unmute": lambda present, unmuted: present or unmuted,
    "toggle": lambda present, unmuted: 0 if present else unmuted,
}
MCCS_2_2 = {"version": 0x0202, "faults": [Fault.RESERVED_VOLUMES]}
WIRE_FAULTS = (
    *(Fault.DOUBLED_FIRST_BYTE, Fault.REPEATED_HEAD, Fault.NO_LENGTH_FLAG, Fault.CORRUPT_FRAMES),
    *(Fault.BAD_CHECKSUM, Fault.ZEROS, Fault.SLOW, Fault.ONE_REPLY_BEHIND, Fault.BYTEWISE),
)
# Each of these monitors can be followed exactly.
FOLLOWED = [
    *({"claims": {"62": most}} for most in (100, 0xFF64, 0x6464, 0xFF, 0xFF00, 0xFFFF)),
    {"claims": {"62": 0xFF64}, "faults": [Fault.JUNK_HIGH_BYTE]},
    {"max_volume": 200, "volume": 40},
    {"version": 0x0202},
    MCCS_2_2,
    MCCS_2_2 | {"version": 0x0300, "claims": {"62": 0xFFFF}},
    MCCS_2_2 | {"version": 0},
    *({"faults": [fault]} for fault in WIRE_FAULTS),
]
STUCK = [{"stuck": {"62": value}} for value in (0, 50, 80, 100, 175, 0xFF, 0xFFFF)]


class Speakers:
    def __init__(self, reads_back=True, volume=20, **settings):
        self.now_s = 0.0
        self.monitor = SimulatedMonitor(clock=lambda: self.now_s, volume=volume, **settings)
        (backlight := DdcBacklight(SimulatedBus("i2c-4", self.monitor, self.sleep))).read()
        self.channel, self.volume = backlight.channel(), Level("volume", 0x62, is_sound=True)
        self.volume.recall(reads_back, None)

    def sleep(self, seconds):
        self.now_s += seconds

    def ask(self, word, held=False):
        """As `set-volume` takes it. Return how loud it then is."""
        change = MUTES.get(word) or (lambda present, unmuted: int(word) + present * (word[0] in "+-"))
        self.volume.change(self.channel, [change], held)
        return self.monitor.loudness

    def try_to(self, *words):
        for word in words:
            with contextlib.suppress(Locked, Unsupported):
                self.ask(word)
        return self.monitor.loudness


@pytest.mark.parametrize("settings", FOLLOWED, ids=str)
def test_steps_and_mutes_do_what_they_say(settings):
    speakers = Speakers(**settings)
    asked = {"+5": 25, "mute": 0, "unmute": 25, "-30": 0, "toggle": 25, "0": 0, "+3": 3, "40": 40}
    assert [speakers.ask(word) for word in asked] == approx(list(asked.values()), abs=1)
    assert (speakers.volume.percent, speakers.monitor.loudest, speakers.ask("100")) == (40, 40, 100)


@given(
    st.sampled_from([*FOLLOWED, *STUCK, {"faults": [Fault.READS_LATE]}, {"claims": {"62": 0}}]),
    st.booleans(),
    st.lists(st.sampled_from(["+5", "-5", "+20", "-20", "10", "60", *MUTES]), max_size=12),
)
def test_no_monitor_ever_gets_louder_than_an_honest_one_has_been(settings, reads_back, words):
    honest, liar = Speakers(), Speakers(reads_back, **settings)
    for word in words:
        if word in ("unmute", "toggle") and liar.volume.percent != honest.monitor.loudness:
            continue  # what a toggle asks for depends on whether it is muted
        honest.ask(word)
        liar.try_to(word)
        assert liar.monitor.loudest <= max(honest.monitor.loudest, 20) + 1


def test_a_monitor_that_its_own_button_has_muted_steps_from_silence():
    assert Speakers(volume=0xFF, **MCCS_2_2).ask("+5") == 5


def test_an_older_monitor_that_goes_to_a_default_level_at_0_is_made_quiet_and_gets_no_second_0():
    speakers = Speakers(faults=[Fault.DEFAULT_VOLUME_AT_0])
    assert [speakers.ask(word) for word in ("mute", "unmute", "mute")] == [1, 20, 1]
    assert [value for _, value in speakers.monitor.sets] == [0, 1, 20, 1]


def test_a_step_from_a_reading_that_proves_stuck_is_taken_back_and_not_made_again():
    speakers = Speakers(stuck={"62": 30})
    with pytest.raises(Locked, match="read_back = false"):
        speakers.ask("+5")
    assert [speakers.try_to(word) for word in ("+5", "mute", "unmute")] == [10, 0, 10]


@pytest.mark.parametrize("settings", STUCK, ids=str)
@pytest.mark.parametrize("reads_back", [True, False])
def test_a_stuck_reading_neither_stops_a_mute_nor_is_returned_to(settings, reads_back):
    speakers = Speakers(reads_back, **settings)
    assert [speakers.try_to(word) for word in ("mute", "unmute", "30", "+5")][:3] == [0, 10, 30]


def test_a_loud_reading_is_proven_once_by_a_quiet_write():
    speakers = Speakers(volume=80)
    assert [speakers.ask(word) for word in ("unmute", "+5", "+5")] == [80, 85, 90]
    assert [value for _, value in speakers.monitor.sets] == [5, 85, 90]


@pytest.mark.parametrize(("true_most", "loudness"), [(100, 100), (255, 50)])
def test_a_maximum_of_255_is_believed_once_the_monitor_has_gone_over_100(true_most, loudness):
    speakers = Speakers(max_volume=true_most, claims={"62": 0xFF})
    for word in ("100", "+5", "+5", "+5"):
        speakers.ask(word)
    assert speakers.monitor.loudness == approx(loudness, abs=1)
    assert speakers.ask("50") == approx(50, abs=1)


def test_an_unmute_returns_to_the_last_volume_and_not_to_one_before_an_earlier_mute():
    speakers = Speakers(volume=80)
    speakers.try_to("mute", "10")
    speakers.monitor.volume = 0
    assert speakers.ask("unmute") == 10


@pytest.mark.parametrize("denial", [None, *(each for each in Fault if each.name.startswith("UNSUPPORTED"))])
def test_a_monitor_with_no_volume_gets_no_write_however_it_says_so(denial):
    speakers = Speakers(faults=[denial], volume=None)
    with pytest.raises(Unsupported):
        speakers.ask("30")
    assert speakers.monitor.sets == []


def test_an_equal_volume_is_written_only_until_a_reading_has_followed_and_a_small_step_is_not_lost():
    speakers = Speakers(max_volume=10, volume=4)
    assert [speakers.ask(word) for word in ("40", "+2", "50")] == [40, 50, 50]
    assert speakers.monitor.sets == [(0x62, 4), (0x62, 5)]
    speakers.monitor.faults = [Fault.LOCKED]
    with pytest.raises(Locked):
        speakers.ask("mute")


def test_a_held_key_writes_the_same_value_once_where_nothing_is_read_back():
    speakers = Speakers(reads_back=False)
    for _ in range(5):
        speakers.ask("mute", held=True)
    assert speakers.monitor.sets == [(0x62, 0)]
