"""Prints config/60-lumad.rules from the drivers' own tables."""

from lumadrivers.backlight import hid_models, safety
from lumadrivers.monitors import access

END = "lumad_end"
_LOOK_AGAIN = "/bin/udevadm trigger --subsystem-match=i2c-dev"


def _usb_rules() -> str:
    makers = {**hid_models.PRODUCTS, hid_models.EIZO: None}.items()
    return "\n".join(
        (
            "# A HID interface of these makers, if it controls a monitor and has no keys, pointer or touch.",
            *(access.hidraw_rule(*each) for each in makers),
            access.opaque_hidraw_rule(),
            "",
            "# The whole device, if a HID interface gets no hidraw node. Never a hub, or one with keys.",
            f'SUBSYSTEM=="usb", ATTR{{bDeviceClass}}=="09", GOTO="{END}"',
            *(access.usb_rule(*each) for each in makers),
        )
    )


def rules() -> str:
    unsafe = "|".join(f"{prefix}*" for prefix in safety.UNSAFE_NAME_PREFIXES)
    names = "|".join(safety.DISPLAY_NAMES)
    classes = "|".join(f"{prefix}*" for prefix in safety.DISPLAY_PCI_CLASSES)
    return f"""\
# Lets the user at the seat reach the controls of USB monitors, and the I2C buses of graphics cards, docks and
# display connectors, with whatever else is on those buses. Goes in /etc/udev/rules.d/.
# Made by scripts/udev_rules.py: change the drivers' tables, not this file.

ACTION=="remove", GOTO="{END}"

{_usb_rules()}

# On a board with no PCI, a bus can appear before the connector that names it.
ACTION=="add", SUBSYSTEM=="drm", KERNEL=="card*-*", SUBSYSTEMS=="platform", RUN+="{_LOOK_AGAIN}"

SUBSYSTEM!="i2c-dev", GOTO="{END}"

# Some of these belong to a graphics card, and probing one can hang it.
ATTR{{name}}=="|{unsafe}", GOTO="{END}"
ATTR{{name}}=="{names}", TAG+="uaccess", GOTO="{END}"
DRIVERS=="nouveau", ATTR{{name}}!="{safety.NOUVEAU_DISPLAY_PREFIX}*", GOTO="{END}"

# Only the nearest PCI device counts.
SUBSYSTEMS=="pci", ENV{{.LUMAD_CLASS}}="$attr{{class}}"
ENV{{.LUMAD_CLASS}}=="{classes}", TAG+="uaccess"
ENV{{.LUMAD_CLASS}}=="?*", GOTO="{END}"

# A bus with no PCI parent counts if a connector names it. The wildcard of TEST fails in udev 252.
PROGRAM=="/bin/sh -c 'ls -d /sys/class/drm/*/ddc/i2c-dev/%k'", TAG+="uaccess"
PROGRAM=="/bin/sh -c 'ls -d /sys/class/drm/*/%k/i2c-dev'", TAG+="uaccess"

LABEL="{END}"
"""


if __name__ == "__main__":
    print(rules(), end="")
