"""HID feature reports, through hidraw or, where the kernel made no node, through pyusb."""

import fcntl
import io
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import Any, Protocol

from lumadrivers import packages
from lumadrivers.backlight.hid_descriptor import MOST_BYTES
from lumadrivers.errors import Claimed, Gone, Unsupported, explain

_SET_FEATURE, _GET_FEATURE = 0xC0004806, 0xC0004807
_USB_TIMEOUT_MS = 1000
_FEATURE_REPORT, _REPORT_DESCRIPTOR = 0x0300, 0x2200


class Reports(Protocol):
    """A report begins with its id, which is 0 for an unnumbered one. Each call can raise OSError."""

    def get(self, report: int, length: int) -> bytes: ...

    def set(self, data: bytes) -> None: ...


class Interface(Protocol):
    """One HID interface of a USB device."""

    @property
    def device(self) -> str: ...

    def descriptor(self) -> bytes: ...

    def open(self) -> AbstractContextManager[Reports]: ...


class _HidrawReports:
    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor

    def get(self, report: int, length: int) -> bytes:
        buffer = bytearray((report,)).ljust(length, b"\0")
        return bytes(buffer[: fcntl.ioctl(self._descriptor, _GET_FEATURE | length << 16, buffer)])

    def set(self, data: bytes) -> None:
        fcntl.ioctl(self._descriptor, _SET_FEATURE | len(data) << 16, bytearray(data))


class Hidraw:
    def __init__(self, device: str, descriptor: bytes) -> None:
        self.device = device
        self._descriptor = descriptor

    def descriptor(self) -> bytes:
        return self._descriptor

    @contextmanager
    def open(self) -> Iterator[Reports]:
        try:
            with io.FileIO(self.device, "r+") as node:
                yield _HidrawReports(node.fileno())
        except OSError as error:
            raise explain(error, self.device) from error


class _UsbReports:
    """On the wire, an unnumbered report has no id byte."""

    def __init__(self, device: Any, number: int) -> None:
        self._device = device
        self._number = number

    def get(self, report: int, length: int) -> bytes:
        lead = b"" if report else b"\0"
        return lead + bytes(self.transfer(0xA1, 0x01, _FEATURE_REPORT | report, length - len(lead)))

    def set(self, data: bytes) -> None:
        self.transfer(0x21, 0x09, _FEATURE_REPORT | data[0], data if data[0] else data[1:])

    def transfer(self, kind: int, request: int, value: int, data_or_length: bytes | int) -> Any:
        return self._device.ctrl_transfer(kind, request, value, self._number, data_or_length, _USB_TIMEOUT_MS)


class UsbInterface:
    """No kernel driver is ever detached: an interface that has one is left to it."""

    def __init__(self, bus: int, address: int, number: int) -> None:
        self.device = f"/dev/bus/usb/{bus:03}/{address:03}"
        self._where = {"bus": bus, "address": address}
        self._number = number

    def descriptor(self) -> bytes:
        with self.open() as reports:
            return bytes(reports.transfer(0x81, 0x06, _REPORT_DESCRIPTOR, MOST_BYTES))

    @contextmanager
    def open(self) -> Iterator[_UsbReports]:
        import usb.core  # few machines need it
        import usb.util

        try:
            device = usb.core.find(**self._where)
            if device is None:
                raise Gone(f"{self.device} is gone")
            try:
                if device.is_kernel_driver_active(self._number):
                    raise Claimed(self.device)
                usb.util.claim_interface(device, self._number)
                yield _UsbReports(device, self._number)
            finally:
                usb.util.dispose_resources(device)
        except usb.core.NoBackendError as error:
            raise Unsupported(
                "this monitor has no hidraw node, so it needs libusb", packages.fix(packages.LIBUSB)
            ) from error
        except OSError as error:
            raise explain(error, self.device) from error
