"""lumad's own Wayland client, against the published protocols and the wire format's rules."""

import asyncio
import importlib.util
import json
import os
import socket
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lumadrivers.desktop.wayland import protocols
from lumadrivers.desktop.wayland.connection import Connection
from lumadrivers.desktop.wayland.wire import Wire

PUBLISHED = json.loads(
    Path(importlib.util.find_spec("wayland").origin).with_name("protocols.json").read_text()
)
LETTERS = {
    "int": "i",
    "uint": "u",
    "fixed": "f",
    "string": "s",
    "object": "o",
    "new_id": "n",
    "array": "a",
    "fd": "h",
}
VALUES = {
    "i": st.integers(-(2**31), 2**31 - 1),
    "u": st.integers(0, 2**32 - 1),
    "f": st.integers(-(2**31), 2**31 - 1).map(lambda steps: steps / 256),
    "s": st.text(st.characters(codec="utf-8", exclude_characters="\0"), max_size=9),
    "a": st.binary(max_size=9),
}
ARGUMENTS = st.lists(
    st.one_of(*(st.tuples(st.just(letter), each) for letter, each in VALUES.items())), max_size=5
)


@pytest.mark.parametrize("name", [name for name in protocols.DEFINITIONS if "kde" not in name])
def test_each_message_is_as_published(name):
    """KDE's are not in that file. The real KWin judges those."""
    ours = protocols.interface(name)
    assert len(ours.events) == len(PUBLISHED[name].get("events", ()))
    for kind, messages in (("requests", ours.requests.values()), ("events", ours.events)):
        for message in messages:
            (theirs,) = [each for each in PUBLISHED[name][kind] if each["opcode"] == message.opcode]
            made = [each.get("interface") or "" for each in theirs["args"] if each["type"] == "new_id"]
            assert message.name == {"global_": "global_added"}.get(theirs["name"], theirs["name"])
            assert message.letters == "".join(LETTERS[each["type"]] for each in theirs["args"])
            assert message.makes == "".join(made)
            assert kind == "events" or message.destroys == (theirs.get("type") == "destructor")


def test_a_message_has_the_bytes_that_the_specification_gives():
    async def send():
        near, far = socket.socketpair()
        wire = Wire(near)
        wire.send(2, 0, "usf", (7, "wl_shm", -1.5))
        wire.close()
        with far:
            return far.recv(99)

    expected = "02000000 00001c00 07000000 07000000 776c5f73686d0000 80feffff"
    assert asyncio.run(send()) == bytes.fromhex(expected)


@given(st.lists(ARGUMENTS, min_size=1, max_size=4))
def test_what_is_sent_is_what_is_read(messages):
    async def exchange():
        near, far = map(Wire, socket.socketpair())
        letters = ["".join(letter for letter, _ in each) for each in messages]
        for number, each in enumerate(messages):
            near.send(number, 3, letters[number], [value for _, value in each])
        near.close()
        read = [far.arguments(letters[number], body) for number, _, body in far.receive()]
        far.close()
        return read

    assert asyncio.run(exchange()) == [[value for _, value in each] for each in messages]


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 3), st.integers(0, 40), st.binary(max_size=32))))
def test_no_bytes_from_a_compositor_raise_or_leak(messages):
    async def listen():
        loop, (near, far), faults, lost = asyncio.get_running_loop(), socket.socketpair(), [], asyncio.Event()
        loop.set_exception_handler(lambda _, context: faults.append(context))
        Connection(near, lambda: None, lost.set)
        with far:
            for number, opcode, size, body in messages:
                far.send(number.to_bytes(4, "little") + (size << 16 | opcode).to_bytes(4, "little") + body)
        await asyncio.wait_for(lost.wait(), 10)
        return faults, near.fileno()

    assert asyncio.run(listen()) == ([], -1)


def test_a_compositor_that_does_not_read_blocks_nobody_and_gets_every_descriptor_in_the_end():
    async def flood():
        near, far = map(Wire, socket.socketpair())
        with open(os.devnull) as file:  # noqa: PTH123
            for _ in range(300):
                near.send(1, 0, "ha", (file.fileno(), bytes(4000)))
        count = 0
        while count < 300:
            await asyncio.sleep(0)
            for _, _, body in far.receive():
                os.close(far.arguments("ha", body)[0])
                count += 1
        near.close()
        far.close()
        return count

    assert asyncio.run(asyncio.wait_for(flood(), 20)) == 300
