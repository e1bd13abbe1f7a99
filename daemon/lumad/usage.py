"""What `lumad` and `lumactl` share on the command line. Internal."""

import argparse
from typing import NoReturn

from lumad.wording import printable

EXIT_FAILED, EXIT_USAGE, EXIT_NOT_RUNNING = 1, 2, 3


class Parser(argparse.ArgumentParser):
    """Bad usage gets one line, like every other error."""

    def error(self, message: str) -> NoReturn:
        self.exit(EXIT_USAGE, f"{self.prog}: {printable(message)} (see `{self.prog} --help`)\n")
