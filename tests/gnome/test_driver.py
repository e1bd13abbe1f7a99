"""The GNOME driver, where it needs no GNOME."""

import asyncio
import contextlib

from hypothesis import given
from hypothesis import strategies as st
from jeepney import DBusAddress, message_bus, new_error, new_method_return, new_signal

from lumad.api import BUS_NAME
from lumadrivers.bus.connection import Connection
from lumadrivers.desktop.gnome import EXTENSION_NAME, feed, mutter
from lumadrivers.desktop.gnome.desktop import Gnome
from lumadrivers.desktop.gnome.extension import Extension
from lumadrivers.desktop.layer import Host
from rig.common import PATIENCE_S, stopped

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


def test_a_service_that_has_its_name_before_gnome_comes_attaches_to_the_extension(session):
    """As one does that was started under X11, and lives on into the next login."""
    address = session.bus.address

    async def attach():
        shell, service = (Connection(address, with_descriptors=True) for _ in range(2))
        with contextlib.closing(shell), contextlib.closing(service):
            await service.take_name(BUS_NAME)
            await shell.take_name(EXTENSION_NAME)
            await shell.join()
            shell.answer_calls(lambda call: shell.send(new_method_return(call.message, "bb", (True, True))))
            settled = asyncio.Event()
            with contextlib.closing(Extension(service, settled.set, lambda *_: None)) as extension:
                extension.found_at(shell.name)
                await asyncio.wait_for(settled.wait(), PATIENCE_S)
                return extension.problem, extension.shows_screen

    assert asyncio.run(attach()) == ("", True)
