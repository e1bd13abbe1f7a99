"""The command line of `lumad`, and what that of `lumactl` shares with it. Internal."""

import argparse
from pathlib import Path
from typing import NoReturn

from lumad import __version__
from lumad.usage import EXIT_USAGE
from lumad.wording import printable


class Parser(argparse.ArgumentParser):
    """Bad usage gets one line, like every other error."""

    def error(self, message: str) -> NoReturn:
        self.exit(EXIT_USAGE, f"{self.prog}: {printable(message)} (see `{self.prog} --help`)\n")


def service_parser() -> Parser:
    parser = Parser(
        prog="lumad", description="Holds every display at a luminance in cd/m². Drive it with lumactl."
    )
    parser.add_argument(
        "--config", metavar="FILE", type=Path, help="read this config instead of the usual ones"
    )
    parser.add_argument(
        "--restore", action="store_true", help="put ramps and backlights back after a crash, and exit"
    )
    parser.add_argument("--version", action="version", version=f"lumad {__version__}")
    return parser
