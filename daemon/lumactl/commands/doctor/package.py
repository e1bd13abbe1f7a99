"""Checks that nothing of the user's hides the package's files."""

import os
import shutil
from collections.abc import Iterator

from lumactl.commands.doctor.check import NOTE, OK, Check
from lumactl.commands.install import layout, packaged
from lumactl.errors import CommandError

_TOPIC = "package"
_PROGRAM = "/usr/bin/lumactl"


def checks() -> list[Check]:
    if not layout.IS_PACKAGED:
        return []
    return list(_hindrances()) or [Check(OK, _TOPIC, "lumad runs from the system's package")]


def _hindrances() -> Iterator[Check]:
    try:
        has_own_install = packaged.has_own_install()
    except CommandError as error:
        yield Check(NOTE, _TOPIC, str(error))
        return
    if has_own_install:
        text = "an install of your own, from pipx or a venv, is used in place of the package"
        yield Check(NOTE, _TOPIC, text, f"to use the package, run: {_PROGRAM} install")
        return
    if (unit := layout.unit_path()).is_file():
        fix = "move it out of that folder, and run: systemctl --user daemon-reload"
        yield Check(NOTE, _TOPIC, f"{unit} hides the package's unit", fix)
    if (first := shutil.which("lumactl")) and os.path.realpath(first) != _PROGRAM:
        text = f"{first} comes before the package's lumactl on your PATH"
        yield Check(NOTE, _TOPIC, text, "uninstall that copy, as with: pipx uninstall lumad")
