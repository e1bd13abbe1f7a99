"""The `lumad` command."""

import logging
import sys

from lumad import log
from lumad.config.files import ConfigError
from lumad.service import footprint
from lumad.usage import EXIT_FAILED, EXIT_USAGE


def main() -> int:
    footprint.limit()
    config, restore = None, False
    if sys.argv[1:]:  # systemd gives none, and a parser's modules would stay in memory all day
        from lumad.arguments import service_parser

        arguments = service_parser().parse_args()
        config, restore = arguments.config, arguments.restore
    log.start()
    import asyncio

    from lumad.service import run

    try:
        asyncio.run((run.restore_after_crash if restore else run.serve)(config))
    except (ConfigError, run.Failure) as error:
        logging.error("%s", error)
        return EXIT_USAGE if isinstance(error, ConfigError) else EXIT_FAILED
    return 0
