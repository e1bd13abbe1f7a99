"""The udev rule and the i2c-dev module: where they are, and the commands that root runs for them."""

import os
import shlex
from pathlib import Path

from lumactl.commands.install.layout import IS_PACKAGED, SHIPPED

RULE = "60-lumad.rules"
SHIPPED_RULE = SHIPPED / "config" / RULE
LOCAL_RULE = Path("/etc/udev/rules.d", RULE)

RELOAD = "sudo udevadm control --reload && sudo udevadm trigger"
if IS_PACKAGED:  # it has both files, but an earlier install's rule would hide its own
    LOAD_MODULE = "sudo modprobe i2c-dev"
    INSTALL_RULE = f"sudo rm {LOCAL_RULE} && {RELOAD}" if os.path.lexists(LOCAL_RULE) else RELOAD
else:
    LOAD_MODULE = "sudo modprobe i2c-dev && echo i2c-dev | sudo tee /etc/modules-load.d/lumad.conf"
    INSTALL_RULE = f"sudo install -m644 {shlex.quote(str(SHIPPED_RULE))} /etc/udev/rules.d/ && {RELOAD}"
_AS_ROOT = (
    'install -Dm644 -t /etc/udev/rules.d "$1" && udevadm control --reload && udevadm trigger'
    " && mkdir -p /etc/modules-load.d && echo i2c-dev >/etc/modules-load.d/lumad.conf && modprobe i2c-dev"
)
INSTALL_RULE_AND_MODULE = shlex.join(("sudo", "sh", "-c", _AS_ROOT, "sh", str(SHIPPED_RULE)))
REMOVE_RULE_AND_MODULE = f"sudo rm -f {LOCAL_RULE} /etc/modules-load.d/lumad.conf"


def installed_rule() -> Path | None:
    paths = (
        Path(folder, "udev/rules.d", RULE)
        for folder in ("/etc", "/run", "/usr/local/lib", "/usr/lib", "/lib")
    )
    return next((path for path in paths if os.access(path, os.R_OK)), None)
