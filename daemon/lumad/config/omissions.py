"""What is left out of a config that loads all the same."""

from pathlib import Path

from lumad.config.files import ConfigError
from lumad.values import InvalidValue


class Omissions:
    """An entry that lacks what it needs makes a config bad, unless the config says a thing in two spellings.

    What the entry needs may then have been left out, and the entry goes with it.
    """

    def __init__(self) -> None:
        self.path = Path()  # of the file that is being read
        self.forgiving = False
        self.found: list[ConfigError] = []

    def note(self, cause: str) -> None:
        self.found.append(ConfigError(self.path, cause))

    def lack(self, cause: str) -> None:
        if not self.forgiving:
            raise InvalidValue(cause)
        self.note(f"{cause}, so it is left out")
