import asyncio
import gc
import os

import pytest
from dbus_fast import PropertyAccess
from dbus_fast.service import ServiceInterface, dbus_property

from lumadrivers.bus_connection import BUS_ERRORS, Connection, bus_message
from rig.common import end
from rig.session import Bus


class Thing(ServiceInterface):
    @dbus_property(access=PropertyAccess.READ)
    def Name(self) -> "s":  # noqa: F821
        return "thing"


@pytest.mark.parametrize("noticed", [False, True])
def test_a_bus_that_dies_fails_calls_and_drops_signals_in_silence(closing, tmp_path, caplog, noticed):
    bus = closing(Bus(tmp_path, "b", {"PATH": os.environ["PATH"]}))

    async def use():
        connection = await Connection(bus.address).connect()
        end(bus.process)  # which blocks, so the connection first meets the loss in a write
        if noticed:
            await connection.lost.wait()
        for path in ("/one", "/two"):
            connection.export(path, Thing("org.example.Thing"))
        with pytest.raises(BUS_ERRORS):
            await connection.call(bus_message("NameHasOwner", "org.example.Thing"))
        await connection.lost.wait()

    asyncio.run(asyncio.wait_for(use(), 20))
    gc.collect()
    assert caplog.text == ""
