"""udev's events: monitors that come and go, and backlights that change."""

import asyncio
import select
from collections.abc import Callable

import pyudev

from lumadrivers.errors import Unsupported
from lumadrivers.monitors.finder import udev

_SUBSYSTEMS = ("drm", "i2c-dev", "hidraw", "backlight", "usb")


class DeviceEvents:
    """`on_devices` gets the subsystem and, where the kernel names one, the connector's number.

    `on_brightness` gets a backlight device's path, and whether a key that the firmware handles changed it.
    """

    def __init__(
        self, on_devices: Callable[[str, int | None], None], on_brightness: Callable[[str, bool], None]
    ) -> None:
        self._on_devices = on_devices
        self._on_brightness = on_brightness
        self._reading = False
        try:
            self._monitor = pyudev.Monitor.from_netlink(udev())
            for subsystem in _SUBSYSTEMS:
                self._monitor.filter_by(subsystem)
            self._monitor.start()
        except OSError as error:
            raise Unsupported("udev's events cannot be had, so plugging a monitor goes unnoticed") from error
        self._loop = asyncio.get_running_loop()
        self._descriptor: int = self._monitor.fileno()
        self._loop.add_reader(self._descriptor, self._on_readable)

    def close(self) -> None:
        self._loop.remove_reader(self._descriptor)

    def unread(self) -> bool:
        """Whether an event has come that is not yet passed on. Any thread may ask."""
        poll = select.poll()
        poll.register(self._descriptor, select.POLLIN)
        return bool(poll.poll(0)) or self._reading

    def _on_readable(self) -> None:
        self._reading = True
        try:
            self._pass_on()
        finally:
            self._reading = False

    def _pass_on(self) -> None:
        try:
            device = self._monitor.poll(timeout=0)
        except OSError:  # events were lost: look at everything
            self._on_devices("", None)
            return
        if device is None:
            return
        if device.subsystem == "backlight" and device.action == "change":
            self._on_brightness(device.sys_path, device.properties.get("SOURCE") == "hotkey")
        elif device.subsystem == "drm" and device.action == "change" and "HOTPLUG" not in device.properties:
            self._on_devices("", None)  # as when a compositor closes the card, which no monitor has a part in
        else:
            number = device.properties.get("CONNECTOR", "")
            self._on_devices(device.subsystem, int(number) if number.isdecimal() else None)
