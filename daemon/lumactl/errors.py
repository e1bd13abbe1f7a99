"""How a command fails or warns: in one line."""

import sys

from lumad.usage import EXIT_FAILED, EXIT_USAGE
from lumad.wording import printable


class CommandError(Exception):
    def __init__(self, message: str, exit_status: int = EXIT_FAILED) -> None:
        super().__init__(message)
        self.exit_status = exit_status


class UsageError(CommandError):
    def __init__(self, message: str) -> None:
        super().__init__(message, EXIT_USAGE)


def complain(message: str) -> None:
    print(f"lumactl: {printable(message)}", file=sys.stderr)
