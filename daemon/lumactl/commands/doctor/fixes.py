"""The exact commands and config lines that mend what the hardware checks find."""

import json
import shlex

from lumactl.commands.install import udev
from lumad.display.shell.pair import Pair
from lumadrivers.backlight import Backlight, hid_models
from lumadrivers.backlight.hid import HidBacklight
from lumadrivers.errors import Busy, Claimed, DriverError, NoAccess, NoAnswer
from lumadrivers.monitors import access
from lumadrivers.monitors.connectors import Connector

_NVIDIA_OPTION = "options nvidia NVreg_RegistryDwords=RMUseSwI2c=0x01;RMI2cSpeed=100"
_BACKLIGHT_RULE = (
    'ACTION=="add", SUBSYSTEM=="backlight", '
    'RUN+="/bin/chgrp video /sys%p/brightness", RUN+="/bin/chmod g+w /sys%p/brightness"'
)


def in_config(condition: str, pair: Pair, **keys: object) -> str:
    """Ends with the section that sets these keys for this display. JSON writes such values as TOML does."""
    name = pair.connector
    # A display with no connector goes by its device, whose number can change at the next start.
    if name.startswith("i2c-") or (pair.monitor and not isinstance(pair.monitor.source, Connector | None)):
        name = pair.output.name if pair.output else pair.name
    lines = [f"{condition}, put this in the config and run `lumactl reload`:"]
    lines += [f"[display.{json.dumps(name, ensure_ascii=False)}]"]
    lines += [f"{key} = {json.dumps(value, ensure_ascii=False)}" for key, value in keys.items()]
    return "\n".join(lines).replace("\x7f", "\\u007f")


def for_backlight(backlight: Backlight, error: DriverError, on_nvidia: bool) -> str:
    if isinstance(error, NoAccess):
        return _for_access(backlight)
    if isinstance(error, Claimed):
        return _for_claim(backlight, error.driver)
    if isinstance(error, Busy):
        return "close the other program that drives this monitor, such as ddcutil or ddcui"
    if isinstance(error, NoAnswer) and backlight.control == "ddc":
        fix = "turn DDC/CI on in the monitor's menu, and try it with no dock, adapter or KVM switch between"
        nvidia = f"; then reboot after: echo '{_NVIDIA_OPTION}' | sudo tee /etc/modprobe.d/nvidia-i2c.conf"
        return fix + nvidia * on_nvidia
    return "plug the monitor's cables in again" if isinstance(error, NoAnswer) else ""


def _for_claim(backlight: Backlight, driver: str) -> str:
    if backlight.control != "ddc":
        return "unload the kernel driver that has this monitor, and run: lumactl resume"
    if driver not in ("", "ddcci"):
        return f"sudo modprobe -r {shlex.quote(driver)} && lumactl resume"
    unload = "sudo modprobe -r ddcci_backlight ddcci && lumactl resume"
    return f"the ddcci driver has made no backlight device, so unload it: {unload}  # for good: uninstall it"


def _for_access(backlight: Backlight) -> str:
    if isinstance(backlight, HidBacklight):
        vendor, product = backlight.ids.vendor, backlight.ids.product
        if not hid_models.is_known_monitor(vendor, product):
            return _add_rule(access.hidraw_rule(vendor, [product]), udev.RELOAD)
    if backlight.control == "backlight":
        again = 'sudo udevadm trigger -c add -s backlight && sudo usermod -aG video "$USER"'
        return f"log in at the machine's own seat, or again after: {_add_rule(_BACKLIGHT_RULE, again)}"
    return f"log in at the machine's own seat, after: {udev.INSTALL_RULE}"


def _add_rule(line: str, then: str) -> str:
    return f"echo {shlex.quote(line)} | sudo tee -a /etc/udev/rules.d/61-lumad-local.rules && {then}"
