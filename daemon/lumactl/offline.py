"""What the commands that need no service take from the config."""

from argparse import Namespace

from lumactl.errors import CommandError
from lumad import values
from lumad.config import keys
from lumad.config.files import ConfigError
from lumad.usage import EXIT_USAGE


def load_config(arguments: Namespace) -> keys.Config:
    try:
        return keys.load(arguments.config)
    except ConfigError as error:
        raise CommandError(str(error), EXIT_USAGE) from error


def ceiling_nits(arguments: Namespace) -> float:
    change = values.parse_ceiling(arguments.max)
    if change.relative or change.percent:
        raise CommandError("--max takes a luminance in cd/m², such as 300", EXIT_USAGE)
    return change.amount
