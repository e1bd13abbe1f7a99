"""`lumactl doctor`: checks the machine, with or without the service, and changes nothing."""

import asyncio
import contextlib
import json
import os
import platform
import re
from argparse import Namespace
from dataclasses import asdict, replace
from pathlib import Path

from lumactl.client import Client
from lumactl.doctor import gnome, hardware, plasma, rivals, service
from lumactl.doctor.check import FAULT, OK, Check
from lumactl.errors import CommandError
from lumad import __version__
from lumad.wording import printable


def doctor(arguments: Namespace) -> None:
    client = None
    with contextlib.suppress(CommandError):
        client = Client()
    served = service.displays(client)
    devices = asyncio.run(hardware.checks(served))
    on_x11 = Check(OK, "desktop", "X11") in devices
    found = [
        *service.checks(client),
        *devices,
        *gnome.checks(client),
        *plasma.checks(client, served, on_x11),
        *rivals.checks(client),
    ]
    checks = [replace(check, text=_private(check.text), fix=_private(check.fix)) for check in found]
    faults = sum(check.result == FAULT for check in checks)
    if arguments.json:
        machine = {
            "version": __version__,
            "kernel": platform.release(),
            "python": platform.python_version(),
            "desktop": os.environ.get("XDG_CURRENT_DESKTOP", ""),
        }
        print(json.dumps({**machine, "faults": faults, "checks": list(map(asdict, checks))}, indent=2))
    else:
        _print(checks)
    if faults:
        raise CommandError(f"{faults} fault{'s' * (faults > 1)} found")


def _print(checks: list[Check]) -> None:
    width = max(len(check.topic) for check in checks)
    for check in checks:
        result = check.result.upper() if check.result == FAULT else check.result
        print(printable(f"{result:5}  {check.topic:{width}}  {check.text}"))
        if check.fix:
            print(printable(f"{'':5}  {'':{width}}  fix: {check.fix}"))


def _private(text: str) -> str:
    """The home folder holds the user's name."""
    return re.sub(rf"(?<![\w/]){re.escape(str(Path.home()))}(?=/)", "~", text)
