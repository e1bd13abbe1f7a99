"""The GNOME driver, where it needs no GNOME."""

import asyncio
import contextlib

from hypothesis import given
from hypothesis import strategies as st
from jeepney import DBusAddress, message_bus, new_error, new_signal

from lumadrivers.bus.connection import Connection
from lumadrivers.desktop.gnome import EXTENSION_NAME, feed, mutter
from lumadrivers.desktop.gnome.desktop import Gnome
from lumadrivers.desktop.layer import Host
from rig.common import stopped

FRAME = ("eDP-1", 2, 1, bytes(range(8)))


def packet(member, signature, body):
    return new_signal(DBusAddress("/a", interface="a.b"), member, signature, body).serialise(1)


def test_only_a_known_signal_with_its_own_signature_is_taken_from_the_feed():
    assert feed.parse(packet("Frame", "suuay", FRAME)) == ("Frame", FRAME)
    assert feed.parse(packet("Frame", "sy", ("eDP-1", 3))) is None
    assert feed.parse(packet("Slider", "sd", ("eDP-1", 0.5))) is None


@given(st.integers(0, 130), st.binary(max_size=4), st.integers(0, 130))
def test_a_damaged_packet_is_dropped_or_still_has_a_frames_types(start, damage, length):
    data = bytearray(packet("Frame", "suuay", FRAME))
    data[start : start + len(damage)] = damage
    signal = feed.parse(bytes(data[:length]))
    assert signal is None or list(map(type, signal[1])) == [str, int, int, bytes]


def test_a_bus_that_stalls_at_the_start_is_not_waited_for(session):
    """A driver that waited would give up, and then take the extension to be missing."""
    address = session.bus.address

    async def start():
        shell, service = Connection(address), Connection(address, with_descriptors=True)
        with contextlib.closing(shell), contextlib.closing(service):
            for name in (EXTENSION_NAME, mutter.NAME):
                await shell.ask(message_bus.RequestName(name))
            shell.answer_calls(lambda call: shell.send(new_error(call.message, "org.test.Busy")))
            with stopped(session.bus.process.pid):
                gnome = Gnome(Host(address, session.folder, session.folder, service, *[lambda *_: None] * 5))
            with contextlib.closing(gnome):
                await gnome.look()
                return gnome.awaited

    assert asyncio.run(start())
