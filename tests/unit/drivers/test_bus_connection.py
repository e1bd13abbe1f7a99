"""A connection on the event loop, against the real dbus-daemon."""

import asyncio
import gc
import os

import pytest
from jeepney import DBusAddress, message_bus, new_method_call, new_method_return

from lumadrivers.bus.connection import Connection
from lumadrivers.bus.objects import Interface, Objects, method
from lumadrivers.errors import Gone
from rig.common import end, program
from rig.session import Bus

NAME = "org.example.Thing"


class Thing(Interface):
    name = NAME

    def properties(self):
        return {"Colour": ("s", "red")}

    @method("i", "i", gives=("i", "i"))
    async def Divide(self, number, by):
        return divmod(number, by)


@pytest.fixture
def bus(closing, tmp_path):
    return closing(Bus(tmp_path, "b", {"PATH": os.environ["PATH"]}))


@pytest.mark.parametrize("noticed", [False, True])
def test_a_bus_that_dies_fails_calls_and_drops_signals_in_silence(bus, caplog, noticed):
    async def use():
        connection = Connection(bus.address)
        await connection.join()
        end(bus.process)  # which blocks, so the connection first meets the loss in a write
        if noticed:
            await connection.lost.wait()
        objects = Objects(connection, "/")
        for path in ("/one", "/two"):
            objects.add(path, Thing())
        with pytest.raises(Gone):
            await connection.ask(message_bus.NameHasOwner(NAME))
        await connection.lost.wait()

    asyncio.run(asyncio.wait_for(use(), 20))
    gc.collect()
    assert caplog.text == ""


@pytest.mark.parametrize("address", ["", "nonsense", "tcp:host=localhost", "unix:path=/nothing/here"])
def test_an_address_that_leads_nowhere_is_a_bus_that_is_gone(address):
    async def use():
        await Connection(address).join()

    with pytest.raises(Gone):
        asyncio.run(use())


@pytest.mark.parametrize(
    ("call", "said"),
    [
        (f"/a/b {NAME}.Divide int32:7 int32:2", "int32 3 int32 1"),
        (f"/a/b {NAME}.Divide int32:7 int32:0", "Error.Failed: Divide failed"),
        (f"/a/b {NAME}.Divide string:7", "Error.UnknownMethod"),
        (f"/a/b {NAME}.properties", "Error.UnknownMethod"),
        (f"/a {NAME}.Divide int32:7 int32:2", "Error.UnknownMethod"),
        (f"/a/b org.freedesktop.DBus.Properties.Get string:{NAME} string:Colour", 'string "red"'),
        (f"/a/b org.freedesktop.DBus.Properties.Get string:{NAME} string:Size", "Error.UnknownProperty"),
        ("/a/b org.freedesktop.DBus.Properties.GetAll string:org.example.Other", "Error.UnknownInterface"),
        ("/c org.freedesktop.DBus.Properties.GetAll string:", "Error.UnknownObject"),
        (f"/a/b org.freedesktop.DBus.Properties.Set string:{NAME} string:Colour variant:byte:1", "ReadOnly"),
        ("/ org.freedesktop.DBus.Introspectable.Introspect", '<node name="a"/>'),
        ("/a/b org.freedesktop.DBus.Introspectable.Introspect", '<arg name="by" direction="in" type="i"/>'),
        ("/ org.freedesktop.DBus.ObjectManager.GetManagedObjects", 'object path "/a/b"'),
        ("/anywhere org.freedesktop.DBus.Peer.Ping", "method return"),
    ],
)
def test_libdbus_gets_the_answers_that_the_specification_names(bus, call, said):
    async def serve():
        connection = Connection(bus.address)
        Objects(connection).add("/a/b", Thing())
        assert await connection.take_name(NAME)
        command = (
            program("dbus-send"),
            f"--bus={bus.address}",
            "--print-reply",
            f"--dest={NAME}",
            *call.split(),
        )
        client = await asyncio.create_subprocess_exec(*command, stdout=-1, stderr=-2)
        return (await client.communicate())[0].decode()

    assert said in " ".join(asyncio.run(serve()).split())


def test_a_descriptor_is_sent_behind_a_full_buffer_and_closed_unless_its_handler_takes_it(bus):
    async def use():
        taken = []

        def on_call(call):
            if call.member == "Take":
                taken.append(call.body[0].to_file("wb"))
            server.send(new_method_return(call.message))

        server, client = Connection(bus.address, True), Connection(bus.address, True)
        server.answer_calls(on_call)
        assert await server.take_name(NAME)
        to = DBusAddress("/", NAME, NAME)
        client.send(new_method_call(to, "Fill", "ay", (bytes(4_000_000),)))
        pipes = {member: os.pipe2(os.O_NONBLOCK) for member in ("Take", "Leave")}
        for member, (_, writing) in pipes.items():
            client.send(new_method_call(to, member, "h", (writing,)))
            os.close(writing)
        await client.ask(new_method_call(to, "Last"))
        with taken.pop() as file:
            file.write(b"light")
        with os.fdopen(pipes["Take"][0], "rb") as first, os.fdopen(pipes["Leave"][0], "rb") as second:
            return first.read(), second.read()  # None while the other end is open anywhere

    assert asyncio.run(asyncio.wait_for(use(), 20)) == (b"light", b"")


def test_text_that_a_bus_forbids_is_mended_and_does_not_cost_the_connection(bus):
    async def use():
        connection = Connection(bus.address)
        await connection.join()
        connection.answer_calls(lambda call: connection.send(new_method_return(call.message, "v", call.body)))
        value = ("a{sas}", {"a\0b": ["caf\udce9"]})
        return await connection.ask(new_method_call(DBusAddress("/", connection.name), "Echo", "v", (value,)))

    assert asyncio.run(asyncio.wait_for(use(), 20)).body == (("a{sas}", {"a\ufffdb": ["caf\ufffd"]}),)
