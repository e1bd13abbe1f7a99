"""Puts connectors, buses, backlight devices and USB monitors together."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import pyudev

from lumadrivers import packages
from lumadrivers.backlight.hid import HidBacklight
from lumadrivers.backlight.hid_control import Identity
from lumadrivers.edid import same_monitor
from lumadrivers.errors import Unsupported
from lumadrivers.monitors import Answer, Monitor, laptop, nvidia, usb
from lumadrivers.monitors.connectors import I2cBus, list_buses, list_connectors
from lumadrivers.monitors.router import Router

Question = Callable[[], Identity]  # may block, so the caller asks it on the device's worker


@dataclass
class Finding:
    monitors: list[Monitor] = field(default_factory=list)
    buses: list[I2cBus] = field(default_factory=list)
    questions: dict[str, Question] = field(default_factory=dict)  # by device: their answers would help
    awaited: set[str] = field(default_factory=set)  # the devices that gave no answer, and may yet
    router: Router | None = None


def udev() -> pyudev.Context:
    try:
        return pyudev.Context()
    except ImportError as error:
        raise Unsupported(
            "monitors cannot be found without libudev", packages.fix(packages.LIBUDEV)
        ) from error


def find(
    answers: Mapping[str, Answer],
    awake: Callable[[bool], bool] = lambda internal: True,
    shown: Sequence[bytes] = (),
    headsets: Sequence[bytes] = (),
) -> Finding:
    """Reads sysfs, and opens no device. `awake` tells whether internal, or external, monitors are.

    `shown` has the EDIDs of the desktop's outputs, and `headsets` those of them that it calls non-desktop.
    """
    context = udev()
    buses = list_buses(context)
    class_devices = sorted(Path(device.sys_path) for device in context.list_devices(subsystem="backlight"))
    survey = nvidia.Survey(list_connectors(context), buses, answers, shown)
    questions: dict[str, Question] = {
        node: partial(nvidia.ask, bus, node) for bus, node in survey.nodes.items()
    }
    connectors = [
        replace(
            each,
            non_desktop=any(same_monitor(each.data, data) for data in headsets),
            touch_bar=laptop.is_touch_bar(each, class_devices),
        )
        for each in survey.connectors()
    ]
    if all(each.boot_framebuffer for each in connectors):  # then the desktop may really be on it
        connectors = []
    usb_monitors, identities = usb.list_usb_monitors(context, class_devices), {}
    for monitor in usb_monitors:
        # A USB monitor is asked who it is only if it could be on several connectors.
        if monitor.interfaces and sum(map(monitor.may_be_on, connectors)) > 1:
            backlight = HidBacklight(monitor.interfaces, partial(awake, False))
            questions[backlight.device] = backlight.identify
            if (answer := answers.get(backlight.device)) and not answer.misses:
                identities[monitor.port] = answer.identity
    router = Router(connectors, buses, class_devices, usb_monitors, identities, awake)
    return Finding(router.guess(), buses, questions, survey.awaited(), router)
