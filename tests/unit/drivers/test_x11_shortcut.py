"""Packets are laid out as in the X protocol's specification."""

import random
import struct
from types import SimpleNamespace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from Xlib import X, Xatom

from lumadrivers.desktop.x11.shortcut import SYNC, Shortcut, encode
from lumadrivers.errors import NoAnswer
from rig.screens.xserver import XServer

GET_GEOMETRY, CHANGE_PROPERTY, FREE_PIXMAP, NO_OPERATION = 14, 18, 54, 127


@pytest.fixture
def server(closing):
    return closing(XServer.xvfb())


def width(shortcut, server, *before):
    reply = shortcut.ask([*before, encode(GET_GEOMETRY, 0, struct.pack("=I", server.root.id))])
    return struct.unpack_from("=16xH", reply)[0]


def test_it_takes_turns_with_python_xlib_past_the_last_serial_number(server):
    shortcut = Shortcut(server.display)
    for _ in range(70):
        server.root.change_attributes(event_mask=0)  # left waiting in its queue
        assert width(shortcut, server, *[encode(NO_OPERATION, 0)] * 1000) == 640
        assert server.root.get_geometry().height == 360


@pytest.mark.parametrize("requests", [(FREE_PIXMAP, None), (GET_GEOMETRY,)])
def test_a_refusal_is_raised_and_the_next_request_is_answered(server, requests):
    shortcut = Shortcut(server.display)
    with pytest.raises(NoAnswer, match="refused"):
        shortcut.ask([encode(opcode, 0, bytes(4)) if opcode else SYNC for opcode in requests])
    assert width(shortcut, server) == 640


@pytest.mark.parametrize("size", [262_116, 262_117, 3 * 2 * 65535], ids=["core", "long", "largest-ramp"])
def test_a_request_of_any_length_arrives_whole(server, size):
    shortcut, data = Shortcut(server.display), random.Random(0).randbytes(size)
    shortcut.allow_long_requests()
    head = struct.pack("=3IB3xI", server.root.id, Xatom.CUT_BUFFER0, Xatom.CARDINAL, 8, size)
    assert width(shortcut, server, encode(CHANGE_PROPERTY, X.PropModeReplace, head + data)) == 640
    assert server.root.get_full_property(Xatom.CUT_BUFFER0, Xatom.CARDINAL).value == data


def test_an_event_that_comes_with_a_reply_reaches_python_xlib(server):
    window = server.root.create_window(0, 0, 9, 9, 0, X.CopyFromParent, event_mask=X.StructureNotifyMask)
    Shortcut(server.display).ask([encode(8, 0, struct.pack("=I", window.id)), SYNC])  # MapWindow
    event = server.display.next_event()
    assert (event.type, event.window) == (X.MapNotify, window)


@given(
    st.lists(st.binary(min_size=31, max_size=31), max_size=4),
    st.integers(0, 4),
    st.integers(0, 40),
    st.lists(st.integers(1, 90), min_size=1, max_size=5),
)
def test_packets_are_whole_however_the_stream_is_cut(tails, place, words, sizes):
    events = [b"\x5b" + tail for tail in tails]
    reply = struct.pack("=BxHI24x", 1, 7, words) + bytes(range(4 * words))
    stream, reads, seen = (
        bytearray(b"".join([*events[:place], reply, *events[place:]])),
        iter(sizes * 400),
        [],
    )

    def recv(_most, _flags):
        if not stream:
            raise BlockingIOError
        part = bytes(stream[: next(reads)])
        del stream[: len(part)]
        return part

    wire = SimpleNamespace(recv=recv, sendall=len)
    xlib = SimpleNamespace(socket=wire, request_serial=7, request_queue=[], data_send=b"", data_recv=b"")
    shortcut = Shortcut(SimpleNamespace(display=xlib))
    shortcut.handlers[0x5B] = seen.append
    assert shortcut.ask([SYNC]) == reply
    while stream:
        shortcut.poll()
    assert seen == events
