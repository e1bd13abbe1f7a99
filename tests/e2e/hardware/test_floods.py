"""Held keys and eager clients. What arrives is counted on the monitor's side."""

import time

import pytest
from jeepney import HeaderFields, MessageType

from rig.common import PATIENCE_S, eventually


def send(session, *call):
    connection = session.bus.connection
    connection.send(session.message(*call), serial := next(connection.outgoing_serial))
    return serial


def all_succeed(session, serials):
    left, kinds = set(serials), set()
    while left:
        header = session.bus.connection.receive(timeout=PATIENCE_S).header
        if header.fields.get(HeaderFields.reply_serial) in left:
            left.remove(header.fields[HeaderFields.reply_serial])
            kinds.add(header.message_type)
    return kinds == {MessageType.method_return}


def hold(session, *calls, presses=66):
    """At 22 presses a second."""
    serials = []
    for press in range(presses):
        serials.append(send(session, *calls[press % len(calls)]))
        time.sleep(1 / 22)
    return serials


@pytest.mark.parametrize(
    "settings", [{"stuck": {"60": 0x11}}, {"faults": ["hears-shown-input-only"]}], ids=str
)
def test_a_held_key_switches_the_input_once(session, monitor, settings):
    monitor.set(**settings)
    session.start()
    assert all_succeed(session, hold(session, ("SetInput", "s", "dp1"), ("SetInput", "s", "0x0f")))
    assert (monitor.sets, monitor.capabilities_reads) == ([[0x60, 0x0F]], 1)


def test_keys_that_undo_each_other_cost_a_write_a_second_and_the_last_one_counts(session, monitor):
    session.start()
    began_s = time.monotonic()
    calls = ("SetInput", "s", "dp1"), ("ToggleMute",), ("SetInput", "s", "hdmi2")
    assert all_succeed(session, hold(session, *calls, presses=42))
    for vcp in (0x60, 0x62):
        assert [code for code, _ in monitor.sets].count(vcp) <= 1 + time.monotonic() - began_s
    assert (monitor.input, monitor.volume) == (0x12, 40)


def test_readings_are_shared_and_the_light_goes_before_a_long_list_of_inputs(session, monitor):
    monitor.set(inputs=list(range(1, 200)))  # 21 fragments
    session.start()
    transfers = monitor.transfers
    serials = [send(session, "ReadInputAndVolume") for _ in range(30)]
    eventually(lambda: monitor.capabilities_reads)
    serials.append(send(session, "SetMax", "d", 130))
    eventually(lambda: monitor.code == 25)
    assert monitor.transfers - transfers < 2 * 21
    assert all_succeed(session, serials)
    assert monitor.transfers - transfers < 2 * 45 and monitor.capabilities_reads == 1
