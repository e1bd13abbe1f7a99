"""The exact commands and config lines that mend what the hardware checks find."""

import json
import os
import shlex
from importlib.metadata import distribution
from pathlib import Path

from lumad.display.shell.pair import Pair
from lumadrivers.backlight import Backlight, hid_models
from lumadrivers.backlight.hid import HidBacklight
from lumadrivers.errors import Busy, DriverError, NoAccess, NoAnswer

RULE = "60-lumad.rules"
SHIPPED_RULE = Path(str(distribution("lumad").locate_file(f"lumad/data/config/{RULE}")))
LOCAL_RULE = Path("/etc/udev/rules.d", RULE)

_RELOAD = "sudo udevadm control --reload && sudo udevadm trigger"
LOAD_MODULE = "sudo modprobe i2c-dev && echo i2c-dev | sudo tee /etc/modules-load.d/lumad.conf"
INSTALL_RULE = f"sudo install -m644 {shlex.quote(str(SHIPPED_RULE))} /etc/udev/rules.d/ && {_RELOAD}"
_AS_ROOT = (
    'install -Dm644 -t /etc/udev/rules.d "$1" && udevadm control --reload && udevadm trigger'
    " && mkdir -p /etc/modules-load.d && echo i2c-dev >/etc/modules-load.d/lumad.conf && modprobe i2c-dev"
)
INSTALL_RULE_AND_MODULE = shlex.join(("sudo", "sh", "-c", _AS_ROOT, "sh", str(SHIPPED_RULE)))
REMOVE_RULE_AND_MODULE = f"sudo rm -f {LOCAL_RULE} /etc/modules-load.d/lumad.conf"
IMPORT_DISPLAY = (
    "systemctl --user import-environment DISPLAY XAUTHORITY WAYLAND_DISPLAY && systemctl --user restart lumad"
)
_NVIDIA_OPTION = "options nvidia NVreg_RegistryDwords=RMUseSwI2c=0x01;RMI2cSpeed=100"
_BACKLIGHT_RULE = (
    'ACTION=="add", SUBSYSTEM=="backlight", '
    'RUN+="/bin/chgrp video /sys%p/brightness", RUN+="/bin/chmod g+w /sys%p/brightness"'
)


def installed_rule() -> Path | None:
    paths = (
        Path(folder, "udev/rules.d", RULE)
        for folder in ("/etc", "/run", "/usr/local/lib", "/usr/lib", "/lib")
    )
    return next((path for path in paths if os.access(path, os.R_OK)), None)


def config_lines(pair: Pair, **keys: object) -> str:
    """The section that sets these keys for this display, as TOML. JSON writes such values as TOML does."""
    name = pair.connector
    if name.startswith("i2c-"):  # the number of a bus can change at the next start
        name = pair.output.name if pair.output else pair.name
    lines = [f"[display.{json.dumps(name, ensure_ascii=False)}]"]
    lines += [f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in keys.items()]
    return "\n".join(lines).replace("\x7f", "\\u007f")


def in_config(condition: str, pair: Pair, **keys: object) -> str:
    return f"{condition}, put this in the config and run `lumactl reload`:\n{config_lines(pair, **keys)}"


def for_backlight(backlight: Backlight, error: DriverError, on_nvidia: bool) -> str:
    if isinstance(error, NoAccess):
        return _for_access(backlight)
    if isinstance(error, Busy):
        return "close the other program that drives this monitor, such as ddcutil or ddcui"
    if isinstance(error, NoAnswer) and backlight.control == "ddc":
        fix = "turn DDC/CI on in the monitor's menu, and try it with no dock, adapter or KVM switch between"
        nvidia = f"; then reboot after: echo '{_NVIDIA_OPTION}' | sudo tee /etc/modprobe.d/nvidia-i2c.conf"
        return fix + nvidia * on_nvidia
    return "plug the monitor's cables in again" if isinstance(error, NoAnswer) else ""


def _for_access(backlight: Backlight) -> str:
    if isinstance(backlight, HidBacklight):
        vendor, product = backlight.ids.vendor, backlight.ids.product
        if not hid_models.is_known_monitor(vendor, product):
            ids = f'ATTRS{{idVendor}}=="{vendor:04x}", ATTRS{{idProduct}}=="{product:04x}"'
            return _add_rule(f'SUBSYSTEM=="hidraw", {ids}, TAG+="uaccess"', _RELOAD)
    if backlight.control == "backlight":
        again = 'sudo udevadm trigger -c add -s backlight && sudo usermod -aG video "$USER"'
        return f"log in at the machine's own seat, or again after: {_add_rule(_BACKLIGHT_RULE, again)}"
    return f"log in at the machine's own seat, after: {INSTALL_RULE}"


def _add_rule(line: str, then: str) -> str:
    return f"echo '{line}' | sudo tee -a /etc/udev/rules.d/61-lumad-local.rules && {then}"
