"""Puts connectors, buses, backlight devices and USB monitors together."""

import contextlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import pyudev

from lumadrivers.backlight import Awake, Backlight
from lumadrivers.backlight.ddc_search import read_edid
from lumadrivers.backlight.hid import HidBacklight
from lumadrivers.backlight.hid_control import Identity
from lumadrivers.backlight.i2c import I2cNode
from lumadrivers.backlight.sysfs import SysfsBacklight
from lumadrivers.errors import Unsupported
from lumadrivers.monitors import Monitor, usb
from lumadrivers.monitors.connectors import Connector, I2cBus, list_buses, list_connectors, on_bare_bus
from lumadrivers.monitors.ddc_routes import ddc_backlight
from lumadrivers.monitors.laptop import panel_device

Question = Callable[[], Identity]  # may block, so the caller asks it on the device's worker


@dataclass
class Finding:
    monitors: list[Monitor] = field(default_factory=list)
    buses: list[I2cBus] = field(default_factory=list)
    questions: dict[str, Question] = field(default_factory=dict)  # by device: their answers would help


def udev() -> pyudev.Context:
    try:
        return pyudev.Context()
    except ImportError as error:
        raise Unsupported("monitors cannot be found without libudev: install libudev1") from error


def find(answers: dict[str, Identity], awake: Callable[[bool], bool] = lambda internal: True) -> Finding:
    """Reads sysfs, and opens no device. `awake` tells whether internal, or external, monitors are."""
    context = udev()
    finding = Finding(buses=list_buses(context))
    class_devices = sorted(Path(device.sys_path) for device in context.list_devices(subsystem="backlight"))
    connectors = list_connectors(context)
    connectors += _on_bare_buses(finding, connectors, answers)
    usb_monitors = usb.list_usb_monitors(context, class_devices)
    external_awake = partial(awake, False)
    paired = usb.pair(
        usb_monitors, connectors, _identities(finding, usb_monitors, connectors, answers, external_awake)
    )
    free_devices = list(class_devices)

    def backlight_of(connector: Connector) -> Backlight:
        def connector_awake() -> bool:
            return awake(connector.internal) and connector.powered()

        if connector in paired:
            if paired[connector].shut_out:  # such monitors often have DDC/CI too
                with contextlib.suppress(Unsupported):
                    return ddc_backlight(connector, connectors, finding.buses, class_devices, connector_awake)
            return paired[connector].backlight(connector_awake)
        if not connector.internal:
            return ddc_backlight(connector, connectors, finding.buses, class_devices, connector_awake)
        if (path := panel_device(connector, free_devices)) is None:
            raise Unsupported("the kernel has no backlight device for this internal panel")
        free_devices.remove(path)
        return SysfsBacklight(path, connector_awake)

    # The panel that is switched on has first choice: a laptop with two cards can list it on both.
    for connector in sorted(connectors, key=lambda connector: not connector.powered()):
        try:
            backlight, why_not = backlight_of(connector), ""
        except Unsupported as error:
            backlight, why_not = None, str(error)
        monitor = Monitor(
            connector.name, connector.number, connector.data, backlight, why_not, connector.internal
        )
        finding.monitors.append(monitor)
    finding.monitors += [
        Monitor(f"usb-{each.port}", None, b"", each.backlight(external_awake), name=each.name)
        for each in usb_monitors
        if each not in paired.values()
    ]
    # A desktop computer can have a backlight device that lights nothing, so only where all else is lacking.
    if not connectors and (path := panel_device(None, class_devices)):
        backlight = SysfsBacklight(path, partial(awake, True))
        finding.monitors.append(Monitor(path.name, None, b"", backlight, internal=True, name="Laptop panel"))
    return finding


def _on_bare_buses(
    finding: Finding, listed: Sequence[Connector], answers: dict[str, Identity]
) -> list[Connector]:
    """Without modesetting, nvidia's driver lists no connectors: only its buses tell what is plugged in."""
    cards = {connector.card for connector in listed}
    cards |= {bus.card for bus in finding.buses if any(bus.path in each.buses for each in listed)}
    connectors = []
    for bus in finding.buses:
        if bus.node and bus.safe and bus.adapter.driver == "nvidia" and bus.card not in cards:
            finding.questions[bus.node] = partial(_edid_on, bus.node)
            connector = on_bare_bus(bus, answers.get(bus.node, Identity()).edid)
            if connector:
                connectors.append(connector)
    return connectors


def _edid_on(node: str) -> Identity:
    return Identity(edid=read_edid(I2cNode(node)))


def _identities(
    finding: Finding,
    monitors: Sequence[usb.UsbMonitor],
    connectors: Sequence[Connector],
    answers: dict[str, Identity],
    awake: Awake,
) -> dict[str, Identity]:
    """A USB monitor is asked who it is only if it could be on several connectors."""
    identities = {}
    for monitor in monitors:
        if monitor.interfaces and sum(map(monitor.may_be_on, connectors)) > 1:
            backlight = HidBacklight(monitor.interfaces, awake)
            finding.questions[backlight.device] = backlight.identify
            identities[monitor.port] = answers.get(backlight.device, Identity())
    return identities
