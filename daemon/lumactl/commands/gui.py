"""`lumactl gui` and `lumactl flyout`. The flyout must be quick, so most imports come late."""

import contextlib
import os
import shlex
import sys
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

from lumactl.errors import CommandError
from lumactl.gui import is_installed
from lumad.language import _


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

            offer.tell(_("lumad's window cannot open"), str(error))
        raise


@contextlib.contextmanager
def needing_qt() -> Iterator[None]:
    """Around an import of Qt."""
    if not is_installed():
        raise CommandError(f"the window needs Qt, which is lumad's extra `gui`: run `{_install_command()}`")
    if not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        raise CommandError("there is no desktop for the window: run this in a graphical session")
    try:
        yield
    except ImportError as error:
        raise CommandError(f"Qt lacks one of the system's libraries: {error}") from error


def _install_command() -> str:
    from lumactl.commands.install.layout import IS_PACKAGED

    if IS_PACKAGED:
        return "sudo apt install python3-pyside6.qtwidgets qt6-svg-plugins qt6-wayland"
    if Path(sys.prefix, "pipx_metadata.json").exists():
        return "pipx inject lumad PySide6-Essentials"
    return shlex.join((sys.executable, "-m", "pip", "install", "PySide6-Essentials"))
