"""The `lumad` command."""

import logging
from pathlib import Path

from lumad import __version__, log
from lumad.config.files import ConfigError
from lumad.service import footprint
from lumad.usage import EXIT_FAILED, EXIT_USAGE, Parser


def build_parser() -> Parser:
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


def main() -> int:
    footprint.limit()
    arguments = build_parser().parse_args()
    log.start()
    import asyncio

    from lumad.service import run

    try:
        asyncio.run((run.restore_after_crash if arguments.restore else run.serve)(arguments.config))
    except (ConfigError, run.Failure) as error:
        logging.error("%s", error)
        return EXIT_USAGE if isinstance(error, ConfigError) else EXIT_FAILED
    return 0
