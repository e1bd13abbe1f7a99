"""`lumactl doctor`: checks the machine, with or without the service, and changes nothing."""

import asyncio
import contextlib
import json
import os
import platform
import re
from argparse import Namespace
from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from pathlib import Path

from lumactl import files
from lumactl.client import Client, Status
from lumactl.commands.doctor import gnome, hardware, package, plasma, power, report, rivals, service
from lumactl.commands.doctor.check import FAULT, Check
from lumactl.commands.doctor.harmless import Sieve
from lumactl.errors import CommandError, complain
from lumad import __version__
from lumad.wording import labelled, printable
from lumad.xdg import without_home

_DESKTOPS = (gnome.checks, plasma.checks, power.checks)


def doctor(arguments: Namespace) -> None:
    if arguments.report:
        files.require_folder(arguments.report)
        files.require_apart([arguments.report])
    client = None
    with contextlib.suppress(CommandError):
        client = Client()
    of_service, runs, served = service.ask(client)
    devices = asyncio.run(hardware.examine(served, untold=runs and not served))
    found = [
        *service.of_files(runs),
        *of_service,
        *service.of_room_light(served),
        *package.checks(),
        *devices.checks,
        *(check for desktop in _DESKTOPS if client for check in desktop(client, served, devices.on_x11)),
        *rivals.checks(client),
    ]
    sieve = Sieve(_device_names(devices, served))
    # A fix must work when it is pasted, so it keeps its paths, and stays out of the report.
    checks = [replace(check, text=sieve.text(check.text), fix=without_home(check.fix)) for check in found]
    faults = sum(check.result == FAULT for check in checks)
    machine = {
        "version": __version__,
        "kernel": re.split(r"[^\d.]", platform.release())[0],  # the rest may name whoever built it
        "python": platform.python_version(),
        "desktop": sieve.text(os.environ.get("XDG_CURRENT_DESKTOP", "")),
    }
    if arguments.json:
        listed = [{**asdict(check), "paste": check.paste} for check in checks]
        print(json.dumps({**machine, "faults": faults, "checks": listed}, indent=2))
    else:
        named = [replace(each, topic=labelled(each.topic, devices.labels.get(each.topic))) for each in checks]
        print("\n".join(map(printable, _lines(named))))
    if arguments.report:
        findings = _lines([replace(check, fix="") for check in checks])
        lines = report.lines(machine, findings, devices.pairs, served, client if runs else None, sieve)
        files.write_atomically(arguments.report, "".join(f"{printable(line)}\n" for line in lines).encode())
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


def _device_names(devices: hardware.Examined, served: Mapping[str, Status]) -> Iterator[str]:
    """A USB device's name is not among them, as it may hold a serial number."""
    yield from (bus.adapter.name for bus in devices.buses if bus.safe)
    yield from (path.name for path in Path("/sys/class/backlight").glob("*"))
    yield from (each["connector"] for each in served.values())
    for pair in devices.pairs:
        yield from (pair.connector, pair.output.name if pair.output else "")
        if edid := pair.edid:
            yield from (edid.model, f"{edid.maker} {edid.product:04x}")
