"""Gives each monitor its backlight: by a guess, or by the device's name."""

import contextlib
from collections.abc import Callable, Collection, Hashable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from lumadrivers.backlight import Awake, Backlight
from lumadrivers.backlight.ddc_search import SearchedBacklight
from lumadrivers.backlight.hid_control import Identity
from lumadrivers.backlight.sysfs import SysfsBacklight
from lumadrivers.edid import same_monitor
from lumadrivers.errors import Unsupported
from lumadrivers.monitors import Monitor, laptop, usb
from lumadrivers.monitors.connectors import Connector, I2cBus
from lumadrivers.monitors.ddc_routes import DdcRoutes, refusal_of
from lumadrivers.problems import Why


@dataclass(frozen=True)
class Router:
    """One look at the machine. It opens no device. `awake(internal)` tells whether such monitors are."""

    connectors: list[Connector]
    buses: list[I2cBus]
    class_devices: list[Path]
    usb_monitors: list[usb.UsbMonitor]
    identities: dict[str, Identity]  # of USB monitors, by port
    awake: Callable[[bool], bool]

    def without(self, names: Collection[str], sources: Collection[Hashable]) -> "Router":
        """What is left to guess from, once these devices and the monitors of these sources are settled."""
        settled = [each for each in self.connectors if each in sources]
        taken = {bus.path for bus in self.buses if bus.path.name in names or bus.ddcci_name in names}
        taken |= {path for each in settled if each.path for path in each.buses}
        return replace(
            self,
            # A monitor whose bus was itself a guess is searched for anew, if that bus is taken.
            connectors=[
                each if each.path or taken.isdisjoint(each.buses) else replace(each, buses=())
                for each in self.connectors
                if each not in settled
            ],
            buses=[bus for bus in self.buses if bus.path not in taken],
            class_devices=[path for path in self.class_devices if path.name not in names],
            usb_monitors=[each for each in self.usb_monitors if each.device_name not in names],
        )

    def guess(self) -> list[Monitor]:
        paired = usb.pair(self.usb_monitors, self.connectors, self.identities)
        monitors, free_devices = [], self._panel_devices

        def backlight_of(connector: Connector) -> Backlight:
            awake = self._awake_on(connector, connector.internal)
            if connector in paired:
                if paired[connector].shut_out:  # such monitors often have DDC/CI too
                    with contextlib.suppress(Unsupported):
                        return self._ddc.guessed(connector, awake)
                return paired[connector].backlight(awake)
            if laptop.is_screenpad(connector, self.class_devices):
                raise Unsupported("it is taken for a ScreenPad, whose backlight the config must name")
            if connector.hidden or not connector.internal:
                return self._ddc.guessed(connector, awake)
            alone = len(laptop.built_in(connector, self.connectors)) == 1
            if (path := laptop.panel_device(connector, free_devices, alone)) is None:
                raise Unsupported("the kernel has no backlight device for this internal panel")
            free_devices.remove(path)
            return SysfsBacklight(path, awake)

        # The panel that is switched on has first choice: a laptop with two cards can list it on both.
        for connector in sorted(
            self.connectors, key=lambda each: (not each.powered(), self._is_second(each))
        ):
            try:
                monitors.append(self.monitor_on(connector, backlight_of(connector)))
            except Unsupported as error:
                monitors.append(self.monitor_on(connector, None, error.problem))
        for each in self.usb_monitors:
            if each not in paired.values():
                backlight = each.backlight(partial(self.awake, False))
                monitors.append(self._alone(f"usb-{each.port}", each, backlight, each.name))
        # A desktop computer can have a backlight device that lights nothing, so this comes last.
        if not self.connectors and (path := laptop.panel_device(None, self._panel_devices)):
            panel = SysfsBacklight(path, partial(self.awake, True))
            monitors.append(replace(self._alone(path.name, path, panel, "Laptop panel"), internal=True))
        return monitors

    def monitor_on(self, connector: Connector, backlight: Backlight | None, why_not: Why = "") -> Monitor:
        return Monitor(
            *(connector.name, connector.number, connector.data, backlight, why_not, connector.internal),
            enabled=connector.enabled,
            hidden=connector.hidden,
            second_panel=self._is_second(connector),
            power_saving=connector.power_saving,
            why_no_ramp=connector.why_no_ramp,
            source=connector,
            router=self,
        )

    def named(self, monitor: Monitor, name: str) -> Monitor:
        """The monitor with this device as its backlight. The kind of device says whether it is a panel."""
        connector = connector_of(monitor)
        external = self._awake_on(connector, internal=False)
        bus = next((bus for bus in self.buses if name in (bus.path.name, bus.ddcci_name)), None)
        panel = next((path for path in self._panel_devices if path.name == name), None)
        backlight: Backlight
        try:
            if bus:
                backlight = self._ddc.named(connector, bus, external)
            elif panel:
                backlight = SysfsBacklight(panel, self._awake_on(connector, internal=True))
            elif found := [each for each in self.usb_monitors if each.device_name == name]:
                backlight = found[0].backlight(external)
            else:
                raise Unsupported("no I2C bus, backlight device or USB monitor has that name")
        except Unsupported as error:
            why = error.problem._replace(cause=f"the config names {name}, but {error.problem.cause}")
            return replace(monitor, backlight=None, why_no_backlight=why)
        monitor = replace(monitor, second_panel=monitor.second_panel or name == laptop.SCREENPAD)
        return replace(monitor, backlight=backlight, why_no_backlight="", internal=panel is not None)

    def candidates(self, monitor: Monitor) -> list[str]:
        """The names of the devices that could be this monitor's backlight, and may be used."""
        connector = connector_of(monitor)
        names = [path.name for path in self._panel_devices if self._may_light(path, connector)]
        names += [each.device_name for each in self.usb_monitors if each.may_be_on(connector)]
        # Panels seldom have a serial text, and often have a backlight device.
        socket = not (connector.internal and monitor.backlight) or (
            connector.edid and connector.edid.serial_text
        )
        if socket and not refusal_of(connector):
            # Where the buses were themselves a guess, equal monitors may have each other's.
            twins = [
                each for each in self.connectors if not each.path and same_monitor(each.data, connector.data)
            ]
            buses = (bus for each in (connector, *twins) for bus in self._ddc.buses_for(each))
            names += dict.fromkeys(bus.path.name for bus in buses if bus.safe)
        return names

    @property
    def _ddc(self) -> DdcRoutes:
        return DdcRoutes(self.connectors, self.buses, self.class_devices)

    @property
    def _panel_devices(self) -> list[Path]:
        return laptop.panel_devices(self.class_devices)

    def _is_second(self, connector: Connector) -> bool:
        return connector in laptop.built_in(connector, self.connectors)[1:]

    def _may_light(self, path: Path, connector: Connector) -> bool:
        """Where no screen looks like the ScreenPad, it can be any but the main panel."""
        if path.name != laptop.SCREENPAD:
            return True
        if pads := [each for each in self.connectors if laptop.is_screenpad(each, self.class_devices)]:
            return connector in pads
        return not connector.internal or (self._is_second(connector) and len(self._panel_devices) == 2)

    def _awake_on(self, connector: Connector, internal: bool) -> Awake:
        return lambda: self.awake(internal) and connector.powered()

    def _alone(self, place: str, source: Hashable, backlight: Backlight, name: str) -> Monitor:
        return Monitor(place, None, b"", backlight, name=name, source=source, router=self)


def device_name(monitor: Monitor) -> str | None:
    """What the config would call the monitor's backlight. A search has one only after its first read."""
    backlight = monitor.backlight
    device = (
        backlight.found_device if isinstance(backlight, SearchedBacklight) else backlight and backlight.device
    )
    for each in monitor.router.usb_monitors if monitor.router else ():
        if each.interfaces and each.interfaces[0][1].device == device:
            return each.device_name
    return Path(device).name if device else None


def connector_of(monitor: Monitor) -> Connector:
    if isinstance(monitor.source, Connector):
        return monitor.source
    return Connector(monitor.connector, None, monitor.edid, monitor.internal)
