"""The meters that ArgyllCMS's spotread lists in its usage text, each with its display types."""

import os
import re
import shutil
import subprocess
from dataclasses import dataclass, replace
from pathlib import Path

from lumadrivers import packages
from lumadrivers.errors import Gone, NoAnswer, Unsupported

_PATIENCE_S = 20.0
_EXCLUDED = "ARGYLL_EXCLUDE_SERIAL_SCAN"
_PORT = re.compile(r"(?m)^\s*(\d{1,4}) = '(.*)'(.*)$")
_BARE_PORT = re.compile(r"/\S*|COM\d+|")
_PROBED_PORT = re.compile(r"/dev/(ttyUSB|ttyHS|rfcomm)\d+")  # Argyll never names a meter on any other
_TYPES = re.compile(r"(?m)^ -y( .*(?:\n  .*)*)")
_TYPE = re.compile(r"(?m)^ {1,4}(_?[^\s|])\S* +([^:\n]+): (.+?)(?: \[(Default)?,?(?:CB\d+)?\])?$")
# A display type has its meter's short name, which is the end of the long one, except for these.
_LONG_NAMES = {"i1D1": "i1 Display 1", "i1D2": "i1 Display 2", "i1D3": "ColorMunki Display"}


class NotInstalled(Unsupported):
    """There is no spotread."""


class NoFirmware(Unsupported):
    """The meter needs its maker's firmware, which ArgyllCMS may not ship."""


class NoMeter(Gone):
    """spotread does not list the meter."""


@dataclass(frozen=True)
class DisplayType:
    selector: str  # for -y
    name: str
    is_default: bool


@dataclass(frozen=True)
class Meter:
    """With no model, it is a serial port that has not been probed, or where no meter has answered."""

    number: int  # for -c
    name: str  # its port and its model
    has_firmware: bool = True
    types: tuple[DisplayType, ...] = ()
    corrections: tuple[str, ...] = ()  # the suffixes of the files that it may take

    @property
    def port(self) -> str:
        return self.name.partition(" (")[0]

    @property
    def model(self) -> str:
        return "" if _BARE_PORT.fullmatch(self.name) else self.name.split(" (", 1)[-1].removesuffix(")")

    @property
    def is_serial(self) -> bool:
        return bool(_PROBED_PORT.fullmatch(self.port))

    @property
    def is_forbidden(self) -> bool:
        return os.access(self.port, os.F_OK) and not os.access(self.port, os.R_OK | os.W_OK)


def program() -> str:
    if found := shutil.which("spotread"):
        return found
    raise NotInstalled(f"spotread is not installed: {packages.fix(packages.ARGYLL)}, or use `--meter manual`")


def environment(wanted: str) -> dict[str, str]:
    """Argyll probes serial ports for meters, which can upset other devices. It may probe only `wanted`."""
    ports = [*Path("/dev").glob("tty[A-Z]*"), *Path("/dev").glob("rfcomm*")]
    excluded = [os.environ.get(_EXCLUDED, ""), *(str(port) for port in ports if str(port) != wanted)]
    return {**os.environ, "ARGYLL_NOT_INTERACTIVE": "1", _EXCLUDED: ";".join(filter(None, excluded))}


def find(wanted: str = "") -> list[Meter]:
    """This blocks. Of the serial ports, only `wanted` is probed."""
    try:
        usage = subprocess.run(
            [program(), "-?"],
            capture_output=True,
            stdin=subprocess.DEVNULL,
            env=environment(wanted),
            timeout=_PATIENCE_S,
            text=True,
            errors="replace",
        )
    except (subprocess.TimeoutExpired, OSError) as error:
        raise NoAnswer("spotread does not list its meters: plug the meter in again") from error
    return listed_in(usage.stderr + usage.stdout)


def listed_in(usage: str) -> list[Meter]:
    ports = [Meter(int(n), name, "no firmware" not in remark) for n, name, remark in _PORT.findall(usage)]
    rows = [row for block in _TYPES.findall(usage) for row in _TYPE.findall(block) if row[1] != "Other"]
    suffixes = tuple(each for each in (".ccmx", ".ccss") if f"-X file{each}" in usage)
    is_alone = len({each.model for each in ports} - {""}) == 1

    def types_of(model: str) -> tuple[DisplayType, ...]:
        own = (row for row in rows if model and (is_alone or _is_short_for(row[1], model)))
        return tuple(dict.fromkeys(DisplayType(key, name, bool(default)) for key, _, name, default in own))

    usable = (each for each in ports if each.model or each.is_serial)
    return [replace(each, types=types_of(each.model), corrections=suffixes) for each in usable]


def choose(wanted: str) -> Meter:
    """The first meter that has this in its name."""
    meters = [each for each in find(wanted) if each.model]
    matching = [each for each in meters if wanted.casefold() in each.name.casefold()]
    if ready := [each for each in matching if each.has_firmware]:
        return ready[0]
    if matching:
        raise NoFirmware(f"{matching[0].name} has no firmware: install that with ArgyllCMS's `oeminst`")
    if meters:
        raise NoMeter(f"spotread finds no such meter: choose from {', '.join(each.name for each in meters)}")
    raise NoMeter(
        "spotread finds no meter: plug one in, name its serial port as in `--instrument /dev/ttyUSB0`, "
        "or use `--meter manual`"
    )


def _is_short_for(short: str, model: str) -> bool:
    return model.replace(" ", "").endswith(_LONG_NAMES.get(short, short).replace(" ", ""))
