"""Prints config/60-lumad.rules from the drivers' own tables."""

from lumadrivers.backlight import hid_models, safety

END = "lumad_end"
_LOOK_AGAIN = "/bin/udevadm trigger --subsystem-match=i2c-dev"


def _usb_rules() -> str:
    """A hidraw node finds the ids on its USB ancestor, and a USB device on itself."""
    products = {vendor: "|".join(f"{n:04x}" for n in ids) for vendor, ids in hid_models.PRODUCTS.items()}
    return "\n".join(
        f'SUBSYSTEM=="{subsystem}", {key}{{idVendor}}=="{vendor:04x}", {key}{{idProduct}}=="{pattern}", '
        'TAG+="uaccess"'
        for vendor, pattern in {**products, hid_models.EIZO: "*"}.items()
        for subsystem, key in (("hidraw", "ATTRS"), ("usb", "ATTR"))
    )


def rules() -> str:
    unsafe = "|".join(f"{prefix}*" for prefix in safety.UNSAFE_NAME_PREFIXES)
    names = "|".join(safety.DISPLAY_NAMES)
    classes = "|".join(f"{prefix}*" for prefix in safety.DISPLAY_PCI_CLASSES)
    return f"""\
# Lets the user at the seat reach monitors, and no other I2C or USB device. Goes in /etc/udev/rules.d/.
# Made by scripts/udev_rules.py: change the drivers' tables, not this file.

ACTION=="remove", GOTO="{END}"

{_usb_rules()}

# On a board with no PCI, a bus can appear before the connector that names it.
ACTION=="add", SUBSYSTEM=="drm", KERNEL=="card*-*", SUBSYSTEMS=="platform", RUN+="{_LOOK_AGAIN}"

SUBSYSTEM!="i2c-dev", GOTO="{END}"

# Some of these belong to a graphics card, and probing one can hang it.
ATTR{{name}}=="{unsafe}", GOTO="{END}"
ATTR{{name}}=="{names}", TAG+="uaccess", GOTO="{END}"
DRIVERS=="nouveau", ATTR{{name}}!="{safety.NOUVEAU_DISPLAY_PREFIX}*", GOTO="{END}"
ATTRS{{class}}=="{classes}", TAG+="uaccess"
ATTRS{{class}}=="0x*", GOTO="{END}"

# A bus with no PCI parent counts if a connector names it. The wildcard of TEST fails in udev 252.
PROGRAM=="/bin/sh -c 'ls -d /sys/class/drm/*/ddc/i2c-dev/%k'", TAG+="uaccess"
PROGRAM=="/bin/sh -c 'ls -d /sys/class/drm/*/%k/i2c-dev'", TAG+="uaccess"

LABEL="{END}"
"""


if __name__ == "__main__":
    print(rules(), end="")
