"""A monitor's backlight over USB HID: finds the interface that has it, by its descriptor."""

from collections.abc import Sequence
from dataclasses import dataclass

from lumadrivers.backlight import Awake, Reading, hid_descriptor, hid_models, require_awake
from lumadrivers.backlight.hid_control import ULTRAFINE, ClassControl, Identity, brightness_field
from lumadrivers.backlight.hid_eizo import EizoControl, tunnel_reports
from lumadrivers.backlight.hid_transport import Interface
from lumadrivers.errors import DriverError, Unsupported


@dataclass(frozen=True)
class UsbIds:
    vendor: int
    product: int
    interface_name: str = ""


def control_for(ids: UsbIds, data: bytes) -> ClassControl | EizoControl | None:
    """How the interface with this descriptor sets the brightness, if it does."""
    descriptor = hid_descriptor.parse(data)
    listed = bool(hid_models.family(ids.vendor, ids.product))
    if field := brightness_field(descriptor):
        return ClassControl(descriptor, field, keeps_rest=not listed)
    if ids.vendor == hid_models.EIZO and (tunnel := tunnel_reports(descriptor)):
        return EizoControl(tunnel)
    if ids.vendor == hid_models.LG and listed and ids.interface_name == "HID BRIGHTNESS":
        return ClassControl(ULTRAFINE, ULTRAFINE.fields[0], keeps_rest=False)
    return None


class HidBacklight:
    control = "hid"

    def __init__(self, interfaces: Sequence[tuple[UsbIds, Interface]], awake: Awake) -> None:
        ids, first = interfaces[0]
        self.device = first.device
        self.ids = ids
        self.wears = not hid_models.family(ids.vendor, ids.product)
        self._interfaces = interfaces
        self._awake = awake
        self._found: tuple[Interface, ClassControl | EizoControl] | None = None

    def read(self) -> Reading:
        interface, control = self._find()
        with interface.open() as reports:
            return control.read(reports)

    def write(self, code: int) -> int:
        interface, control = self._find()
        with interface.open() as reports:
            control.write(reports, code)
        return code

    def identify(self) -> Identity:
        interface, control = self._find()
        with interface.open() as reports:
            return control.identify(reports)

    def _find(self) -> tuple[Interface, ClassControl | EizoControl]:
        require_awake(self._awake)
        fault: DriverError = Unsupported("the monitor has no brightness control over USB")
        for ids, interface in self._interfaces:
            try:
                if not self._found and (control := control_for(ids, interface.descriptor())):
                    self._found = interface, control
            except DriverError as error:
                fault = error
        if not self._found:
            raise fault
        return self._found
