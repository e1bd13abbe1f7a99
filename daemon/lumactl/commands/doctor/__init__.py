"""`lumactl doctor`: checks the machine, with or without the service, and changes nothing."""

import asyncio
import contextlib
import json
import os
import platform
import re
from argparse import Namespace
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path

from lumactl import files
from lumactl.client import Client
from lumactl.commands.doctor import gnome, hardware, package, plasma, report, rivals, service
from lumactl.commands.doctor.check import FAULT, Check
from lumactl.errors import CommandError, complain
from lumad import __version__
from lumad.wording import printable


def doctor(arguments: Namespace) -> None:
    if arguments.report:
        files.require_folder(arguments.report)
    client = None
    with contextlib.suppress(CommandError):
        client = Client()
    served = service.displays(client)
    devices = asyncio.run(hardware.examine(served))
    found = [
        *service.checks(client),
        *package.checks(),
        *devices.checks,
        *gnome.checks(client),
        *plasma.checks(client, served, devices.on_x11),
        *rivals.checks(client),
    ]
    checks = [replace(check, text=_private(check.text), fix=_private(check.fix)) for check in found]
    faults = sum(check.result == FAULT for check in checks)
    machine = {
        "version": __version__,
        "kernel": platform.release(),
        "python": platform.python_version(),
        "desktop": os.environ.get("XDG_CURRENT_DESKTOP", ""),
    }
    if arguments.json:
        print(json.dumps({**machine, "faults": faults, "checks": list(map(asdict, checks))}, indent=2))
    else:
        print("\n".join(map(printable, _lines(checks))))
    if arguments.report:
        lines = report.lines(machine, _lines(checks), devices.pairs, served, client)
        files.write_atomically(
            arguments.report, "".join(f"{printable(_private(line))}\n" for line in lines).encode()
        )
        complain(f"the report is in {arguments.report}: read it, and attach it to your bug report")
    if faults:
        raise CommandError(f"{faults} fault{'s' * (faults > 1)} found")


def _lines(checks: list[Check]) -> Iterator[str]:
    width = max(len(check.topic) for check in checks)
    for check in checks:
        result = check.result.upper() if check.result == FAULT else check.result
        yield f"{result:5}  {check.topic:{width}}  {check.text}"
        if check.fix:
            first, *rest = check.fix.split("\n")
            yield f"{'':5}  {'':{width}}  fix: {first}"
            yield from (f"{'':5}  {'':{width}}       {line}" for line in rest)


def _private(text: str) -> str:
    """Take the home folder out of the text, as it holds the user's name."""
    return re.sub(rf"(?<![\w/]){re.escape(str(Path.home()))}(?=/)", "~", text)
