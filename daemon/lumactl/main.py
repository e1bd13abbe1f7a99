"""The `lumactl` command line. A command's module is imported only when it runs, to keep each one quick."""

import argparse
import importlib
import io
import os
import re
import signal
import sys

from lumactl.errors import CommandError, complain
from lumad import __version__
from lumad.modes import MODES
from lumad.usage import EXIT_USAGE, Parser
from lumad.values import InvalidValue


def _parser() -> Parser:
    parser = Parser(
        prog="lumactl",
        description="Drives lumad, which holds every display at a luminance in cd/m².",
        epilog="Exit status: 0 done, 1 failed, 2 bad usage or value, 3 service not running.",
    )
    parser.add_argument("--version", action="version", version=f"lumactl {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", dest="command", required=True)

    def add(name: str, module: str, summary: str) -> argparse.ArgumentParser:
        command = commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
        command.set_defaults(module=f"lumactl.{module}")
        return command

    def add_for_displays(name: str, module: str, summary: str) -> argparse.ArgumentParser:
        command = add(name, module, summary)
        command.add_argument("-d", "--display", help="a connector, id or name (default: all)")
        return command

    def add_setter(name: str, summary: str) -> argparse.ArgumentParser:
        command = add_for_displays(name, "commands", summary)
        command.add_argument("--wait", action="store_true", help="return once the light has arrived")
        return command

    for name, summary in (("status", "show each display's light, and why"), ("watch", "print each change")):
        add_for_displays(name, "status", summary).add_argument(
            "--json", action="store_true", help="for programs"
        )
    add_setter("set-max", "set the ceiling, the luminance of white").add_argument(
        "value",
        metavar="CEILING",
        help="300 (cd/m²), +20, -20, or of the display's maximum: 60%%, +10%%, -10%%",
    )
    add_setter("set-temp", "set the colour temperature").add_argument(
        "value", metavar="KELVIN", help="1000 to 25000, or native"
    )
    add_setter("set-mode", "choose how the light follows the picture").add_argument(
        "value", metavar="MODE", help=", ".join(MODES)
    )
    add_setter("pause", "stop adapting, and hold the ceiling").add_argument(
        "duration", metavar="DURATION", nargs="?", help="such as 90s, 30m or 2h (default: until resumed)"
    )
    add_setter("resume", "adapt again")
    add_setter("reset", "forget the choices made with lumactl")
    add("doctor", "doctor", "check the machine, and print the fix for each fault").add_argument(
        "--json", action="store_true", help="for a bug report; holds no serial number"
    )
    add("demo", "demo", "show the service at work on a simulated monitor")
    return parser


def main() -> int:
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Ctrl-C ends it without a traceback
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # an ASCII locale has no ²
    # argparse takes -10% for an option, but not with a true minus sign.
    words = [re.sub(r"^-(?=[\d.])", "\u2212", word) for word in sys.argv[1:]]
    arguments = _parser().parse_args(words or ["status"])
    try:
        getattr(importlib.import_module(arguments.module), arguments.command.replace("-", "_"))(arguments)
        sys.stdout.flush()
    except BrokenPipeError:  # as in `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (CommandError, InvalidValue) as error:
        complain(str(error))
        return error.exit_status if isinstance(error, CommandError) else EXIT_USAGE
    return 0
