"""The steps at which one desktop can take part in an install."""

import os
import shutil
from collections.abc import Set
from pathlib import Path

from lumactl.commands.install.service_manager import ServiceManager


class DesktopSetup:
    """Each step does nothing by default. `capture` is whether lumad may read the screen."""

    name: str  # in XDG_CURRENT_DESKTOP
    program: str  # that only this desktop has
    bus_name: str  # that it has while it runs
    caveat = ""  # to the question about reading the screen; empty if it needs no yes
    needs_tray = True

    def is_present(self) -> bool:
        """Whether this machine has it, even if another desktop runs now."""
        running = os.environ.get("XDG_CURRENT_DESKTOP", "").split(":")
        return self.name in running or shutil.which(self.program) is not None

    def files(self, capture: bool) -> dict[Path, bytes]:
        """What an install without the package puts in the home."""
        return {}

    def finish(self, capture: bool) -> None:
        """Those files are in place."""

    def choose(self, capture: bool) -> None:
        """Under the package, the user has answered."""

    def finish_under_package(self, capture: bool, manager: ServiceManager) -> None: ...

    def log_in(self) -> None:
        """Under the package, this desktop has started."""

    def tell_of_yes(self) -> None: ...

    # The steps below are taken even if the desktop is no longer present.

    def at_any_login(self, manager: ServiceManager, serving: bool) -> None:
        """With the package or without. It is not `serving` if the user keeps the service from starting."""

    def revoke(self) -> None:
        """Take away all that lets lumad read the screen."""

    def forget(self) -> None:
        """Put the desktop's settings back, as lumad is being uninstalled."""

    def earlier_answer(self, installed: Set[Path]) -> bool | None:
        """An install that stored no answer has left out the files that read the screen, for a no."""
        return None

    def hand_over(self, installed: Set[Path]) -> tuple[dict[Path, bytes], set[Path]]:
        """The package replaces the user's own install. Return the files to add, and those that must stay."""
        return {}, set()

    def tidy_up(self) -> None:
        """Remove what `hand_over` had to leave for the rest of its session."""
