"""Serves simulated devices through umockdev. Runs in the system's Python, which has the bindings.

Reads one call a line as JSON, and answers each with one line.
"""

import ctypes
import errno
import json
import struct
import sys
import threading
import time

import gi
from camera import SimulatedCamera

from lumadrivers.sim.cable import SecondCable
from lumadrivers.sim.monitor import SimulatedMonitor
from lumadrivers.sim.usb import SimulatedEizo, SimulatedHidMonitor

gi.require_version("UMockdev", "1.0")
from gi.repository import UMockdev  # noqa: E402

I2C_SLAVE, I2C_FUNCS, I2C_SLAVE_FORCE, I2C_RDWR = 0x0703, 0x0705, 0x0706, 0x0707
I2C_MESSAGE = struct.Struct("HHHP")
POINTER = ctypes.sizeof(ctypes.c_void_p)
HID_SET_FEATURE, HID_GET_FEATURE = 0xC0004806, 0xC0004807
USB_GET_DRIVER, USB_SUBMIT, USB_REAP, USB_CLAIM, USB_RELEASE = 8, 10, 13, 15, 16
URB = struct.Struct("BBiIPiiiiiIP")
KEYS_DESCRIPTOR = bytes.fromhex("050c 0901 a101 096f 1500 2501 7508 9501 8102 c0")

LOCK = threading.Lock()


class Node(UMockdev.IoctlBase):
    """A device node. A subclass's methods return the call's result, or raise OSError."""

    denied_until_s = 0

    def __init__(self, device):
        super().__init__()
        self.device = device
        for call in ("ioctl", "read", "write"):
            self.connect(f"handle-{call}", self._handle, getattr(self, call))

    def _handle(self, _node, client, method):
        try:
            with LOCK:
                if time.monotonic() < self.denied_until_s:
                    raise OSError(errno.EACCES, "")
                result = method(client)
        except OSError as error:
            client.complete(-1, error.errno)
        else:
            client.complete(result, 0)
        return True


class I2cNode(Node):
    address = 0
    claimed = None  # the address that a kernel driver has

    def ioctl(self, client):
        request, argument = client.get_request(), client.get_arg()
        if request in (I2C_SLAVE, I2C_SLAVE_FORCE):
            self.address = bytes(argument.retrieve())[0]
            if request == I2C_SLAVE and self.address == self.claimed:
                raise OSError(errno.EBUSY, "")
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


class IoctlOnlyNode(Node):
    def read(self, _client):
        raise OSError(errno.EINVAL, "")

    write = read


class HidrawNode(IoctlOnlyNode):
    def ioctl(self, client):
        request = client.get_request()
        length = request >> 16 & 0x3FFF
        if request & 0xC000FFFF not in (HID_SET_FEATURE, HID_GET_FEATURE):
            raise OSError(errno.ENOTTY, "")
        buffer = client.get_arg().resolve(0, length)
        if request & 0xC000FFFF == HID_SET_FEATURE:
            self.device.set_feature(bytes(buffer.retrieve()))
            return length
        report = self.device.get_feature(buffer.retrieve()[0])[:length]
        buffer.update(0, report)
        return len(report)


class UsbNode(IoctlOnlyNode):
    """usbfs, as far as libusb needs it for control transfers. Only interface 1 has the brightness."""

    finished = None

    def ioctl(self, client):
        number, argument = client.get_request() & 0xFF, client.get_arg()
        if number == USB_SUBMIT:
            urb = argument.resolve(0, URB.size)
            *_, length, _, _, _, _, _, _ = URB.unpack(bytes(urb.retrieve()))
            buffer = urb.resolve(16, length)
            try:
                urb.update(28, struct.pack("i", self._control(buffer)))
            except OSError as error:
                urb.update(4, struct.pack("i", -error.errno))
            self.finished = urb
        elif number == USB_REAP:
            if self.finished is None:
                raise OSError(errno.EAGAIN, "")
            argument.resolve(0, POINTER).set_ptr(0, self.finished)
            self.finished = None
        elif number not in (USB_CLAIM, USB_RELEASE):
            raise OSError(errno.ENODATA if number == USB_GET_DRIVER else errno.ENOTTY, "")
        return 0

    def _control(self, buffer):
        data = bytes(buffer.retrieve())
        kind, request, report, report_type, interface, length = struct.unpack_from("<BBBBHH", data)
        lead = b"" if report else b"\0"
        if (kind, request, report_type) == (0x81, 0x06, 0x22):
            answer = self.device.descriptor if interface == 1 else KEYS_DESCRIPTOR
        elif (kind, request, report_type, interface) == (0xA1, 0x01, 3, 1):
            answer = self.device.get_feature(report)[len(lead) :]
        elif (kind, request, report_type, interface) == (0x21, 0x09, 3, 1):
            self.device.set_feature(lead + data[8:])
            return length
        else:
            raise OSError(errno.EPIPE, "")
        buffer.update(8, answer[:length])
        return len(answer[:length])


class VideoNode(IoctlOnlyNode):
    def ioctl(self, client):
        request = client.get_request()
        argument = client.get_arg().resolve(0, request >> 16 & 0x3FFF)
        data = bytearray(argument.retrieve())
        self.device.ioctl(client, request & 0xFFFFFFFF, data)
        argument.update(0, bytes(data))
        return 0


KINDS = {
    "video": (VideoNode, SimulatedCamera),
    "i2c": (I2cNode, SimulatedMonitor),
    "hid": (HidrawNode, SimulatedHidMonitor),
    "eizo": (HidrawNode, SimulatedEizo),
    "usb": (UsbNode, SimulatedHidMonitor),
}


class Server:
    def __init__(self):
        self._testbed = UMockdev.Testbed.new()
        self._nodes = {}

    def testbed(self, method, *arguments):
        return getattr(self._testbed, method)(*arguments)

    def serve(self, node, kind, settings):
        node_type, device_type = KINDS[kind]
        if "first" in settings:  # the node of the monitor's first cable
            device_type, settings["first"] = SecondCable, self._nodes[settings["first"]].device
        if node in self._nodes:
            self._testbed.detach_ioctl(node)
        self._nodes[node] = node_type(device_type(**settings))
        self._testbed.attach_ioctl(node, self._nodes[node])

    def get(self, node, name, *arguments):
        with LOCK:
            value = getattr(self._nodes[node].device, name)
            return value(*arguments) if callable(value) else json.loads(json.dumps(value))

    def claim(self, node, address):
        self._nodes[node].claimed = address

    def deny(self, node, seconds):
        self._nodes[node].denied_until_s = time.monotonic() + seconds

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
