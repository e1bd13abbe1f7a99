"""The lines of a udev rule that open a USB monitor, and never keys. They read descriptors as hex."""

from collections.abc import Iterable

from lumadrivers.backlight import hid_models

_LG_INTERFACE = "HID BRIGHTNESS"

# In a report descriptor: the Monitor page. And the Keyboard or Digitizer page, or a pointer or a keypad.
_MONITOR = " 05 80| 06 80 00| 0b 01 00 80 00"
_INPUT = " 05 0[7d]| 06 0[7d] 00| 05 01 09 0[1267]"
# In a USB device's descriptors: a HID interface with no endpoint, or with only one that goes out. Linux gives
# that no hidraw node. And the interface of a hub, or of a keyboard or a mouse that works at boot.
_DRIVERLESS_HID = " 09 04 .. .. (00 03|01 03 .. .. ..( 09 21( ..){7})? 07 05 0)"
_HUB_OR_BOOT = " 09 04 .. .. .. (09|03 01 0[12])"

_REPORTS = "%S%p/../../report_descriptor"  # of a hidraw node
_OPEN = 'TAG+="uaccess"'


def hidraw_rule(vendor: int, products: Iterable[int] | None) -> str:
    """None is every product. ATTRS{idVendor} would match a hub too, and so all that is plugged into it."""
    keys = _holds(_REPORTS, _MONITOR), _lacks(_REPORTS, _INPUT)
    return ", ".join((_hid_device(vendor, products), *keys, _OPEN))


def opaque_hidraw_rule() -> str:
    """An UltraFine's descriptor may not say what it is, but the name of its interface does."""
    device = _hid_device(hid_models.LG, hid_models.PRODUCTS[hid_models.LG])
    named = f'PROGRAM=="/bin/sh -c \'grep -qx \\"{_LG_INTERFACE}\\" %S%p/../../../interface\'"'
    return ", ".join((device, named, _lacks(_REPORTS, _INPUT), _OPEN))


def usb_rule(vendor: int, products: Iterable[int] | None) -> str:
    """Through this node a program can take any interface from its driver, so few devices may have it."""
    ids = "*" if products is None else "|".join(f"{each:04x}" for each in products)
    return ", ".join(
        (
            f'SUBSYSTEM=="usb", ATTR{{idVendor}}=="{vendor:04x}", ATTR{{idProduct}}=="{ids}"',
            _holds("%S%p/descriptors", _DRIVERLESS_HID),
            _lacks("%S%p/descriptors", _HUB_OR_BOOT),
            _lacks("%S%p/*:*/*/report_descriptor", _INPUT),
            _OPEN,
        )
    )


def _hid_device(vendor: int, products: Iterable[int] | None) -> str:
    """The kernel names a HID device by its bus, its vendor, its product and a count."""
    ids = ["????"] if products is None else [f"{each:04X}" for each in products]
    names = "|".join(f"0003:{vendor:04X}:{each}.*" for each in ids)
    return f'SUBSYSTEM=="hidraw", KERNELS=="{names}"'


def _holds(files: str, pattern: str) -> str:
    return f"PROGRAM=={_search(files, pattern)}"


def _lacks(files: str, pattern: str) -> str:
    return f"PROGRAM!={_search(files, pattern)}"


def _search(files: str, pattern: str) -> str:
    return f'"/bin/sh -c \'od -An -v -tx1 -w65536 {files} | grep -qE \\"{pattern}\\"\'"'
