"""Serves simulated devices through umockdev. Runs in the system's Python, which has the bindings.

Reads one call a line as JSON, and answers each with one line.
"""

import ctypes
import errno
import json
import struct
import sys
import threading

import gi

from lumadrivers.sim.monitor import SimulatedMonitor

gi.require_version("UMockdev", "1.0")
from gi.repository import UMockdev  # noqa: E402

I2C_SLAVE, I2C_FUNCS, I2C_SLAVE_FORCE, I2C_RDWR = 0x0703, 0x0705, 0x0706, 0x0707
I2C_MESSAGE = struct.Struct("HHHP")
POINTER = ctypes.sizeof(ctypes.c_void_p)

LOCK = threading.Lock()


class Node(UMockdev.IoctlBase):
    """A device node. A subclass's methods return the call's result, or raise OSError."""

    def __init__(self, device):
        super().__init__()
        self.device = device
        for call in ("ioctl", "read", "write"):
            self.connect(f"handle-{call}", self._handle, getattr(self, call))

    def _handle(self, _node, client, method):
        try:
            with LOCK:
                result = method(client)
        except OSError as error:
            client.complete(-1, error.errno)
        else:
            client.complete(result, 0)
        return True


class I2cNode(Node):
    address = 0

    def ioctl(self, client):
        request, argument = client.get_request(), client.get_arg()
        if request in (I2C_SLAVE, I2C_SLAVE_FORCE):
            self.address = bytes(argument.retrieve())[0]
            return 0
        if request == I2C_FUNCS:
            argument.resolve(0, POINTER).update(0, struct.pack("L", 0x0EFF0009))
            return 0
        if request != I2C_RDWR:
            raise OSError(errno.ENOTTY, "")
        header = argument.resolve(0, 2 * POINTER)
        count = struct.unpack_from("PI", bytes(header.retrieve()))[1]
        messages = header.resolve(0, count * I2C_MESSAGE.size)
        for index, (address, reading, length, _) in enumerate(
            I2C_MESSAGE.iter_unpack(bytes(messages.retrieve()))
        ):
            buffer = messages.resolve((index + 1) * I2C_MESSAGE.size - POINTER, length) if length else None
            if reading & 1:
                buffer.update(0, self.device.read(address, length))
            else:
                self.device.write(address, bytes(buffer.retrieve()) if buffer else b"")
        return count

    def read(self, client):
        length = len(client.get_arg().retrieve())
        client.get_arg().update(0, self.device.read(self.address, length))
        return length

    def write(self, client):
        data = bytes(client.get_arg().retrieve())
        self.device.write(self.address, data)
        return len(data)


KINDS = {"i2c": (I2cNode, SimulatedMonitor)}


class Server:
    def __init__(self):
        self._testbed = UMockdev.Testbed.new()
        self._nodes = {}

    def testbed(self, method, *arguments):
        return getattr(self._testbed, method)(*arguments)

    def serve(self, node, kind, settings):
        node_type, device_type = KINDS[kind]
        self._nodes[node] = node_type(device_type(**settings))
        self._testbed.attach_ioctl(node, self._nodes[node])

    def get(self, node, name, *arguments):
        with LOCK:
            value = getattr(self._nodes[node].device, name)
            return value(*arguments) if callable(value) else json.loads(json.dumps(value))

    def set(self, node, name, value):
        with LOCK:
            setattr(self._nodes[node].device, name, value)


def _revive(item):
    return bytes.fromhex(item["hex"]) if item.keys() == {"hex"} else item


if __name__ == "__main__":
    server = Server()
    for line in sys.stdin:
        name, *arguments = json.loads(line, object_hook=_revive)
        print(json.dumps(getattr(server, name)(*arguments)), flush=True)
