"""Prints config/60-lumad.rules from the drivers' own tables."""

from lumadrivers.backlight import safety

END = "lumad_end"


def rules() -> str:
    unsafe = "|".join(f"{prefix}*" for prefix in safety.UNSAFE_NAME_PREFIXES)
    classes = "|".join(f"{prefix}*" for prefix in safety.DISPLAY_PCI_CLASSES)
    return f"""\
# Lets the user at the seat reach monitors, and no other I2C device. Goes in /etc/udev/rules.d/.
# Made by scripts/udev_rules.py: change the drivers' tables, not this file.

ACTION=="remove", GOTO="{END}"
SUBSYSTEM!="i2c-dev", GOTO="{END}"

# Some of these belong to a graphics card, and probing one can hang it.
ATTR{{name}}=="{unsafe}", GOTO="{END}"
ATTR{{name}}=="{safety.MST_NAME}", TAG+="uaccess", GOTO="{END}"
DRIVERS=="nouveau", ATTR{{name}}!="{safety.NOUVEAU_DISPLAY_PREFIX}*", GOTO="{END}"
ATTRS{{class}}=="{classes}", TAG+="uaccess"

LABEL="{END}"
"""


if __name__ == "__main__":
    print(rules(), end="")
