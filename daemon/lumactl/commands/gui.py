"""`lumactl gui`, `flyout` and `get-qt`. The flyout must be quick, so most imports come late."""

import contextlib
import os
import sys
from argparse import Namespace
from collections.abc import Iterator

from lumactl.errors import CommandError
from lumactl.gui import find_qt
from lumad.language import _


class _WithoutQt(CommandError):
    def __init__(self) -> None:
        from lumactl.commands.install.layout import IS_PACKAGED
        from lumactl.gui import getting_qt

        command = getting_qt.command(IS_PACKAGED)
        super().__init__(f"the window needs Qt: run `{command}`")
        self.worded = _("It needs Qt. To get that, run “{command}” in a terminal.").format(command=command)


def gui(arguments: Namespace) -> None:
    with _telling():
        with needing_qt():
            from lumactl.gui.run import run
        run(arguments.display or "")


def flyout(arguments: Namespace) -> None:
    with _telling():
        with needing_qt():
            from lumactl.gui.run import run_flyout
        run_flyout(arguments.at)


@contextlib.contextmanager
def _telling() -> Iterator[None]:
    try:
        yield
    except CommandError as error:
        if not sys.stderr.isatty():  # as from the application menu
            from lumactl.commands.install import offer

            why = error.worded if isinstance(error, _WithoutQt) else str(error)
            offer.tell(_("lumad's window cannot open"), why)
        raise


@contextlib.contextmanager
def needing_qt() -> Iterator[None]:
    """Around an import of Qt."""
    if not find_qt():
        raise _WithoutQt()
    if not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        raise CommandError("there is no desktop for the window: run this in a graphical session")
    try:
        yield
    except ImportError as error:
        if isinstance(error, ModuleNotFoundError) and (error.name or "").startswith("PySide6."):
            raise _WithoutQt() from error  # Debian has a package for each of its modules
        raise CommandError(f"Qt lacks one of the system's libraries: {error}") from error


def get_qt(arguments: Namespace) -> None:
    from lumactl.gui import getting_qt

    getting_qt.get()
