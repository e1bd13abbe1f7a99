"""`lumactl identify`: shows each display's name on it."""

from argparse import Namespace

from lumactl.client import Client
from lumactl.commands.gui import needing_qt
from lumactl.errors import CommandError


def identify(arguments: Namespace) -> None:
    """A display with no label shows its connector too, as that is what `-d` takes."""
    displays = Client().displays(arguments.display).values()
    if not displays:
        raise CommandError("the service has found no display")
    with needing_qt():
        from lumactl.gui.run import show_names
    plain = [each["id"] for each in displays if not each["label"] and each["name"] != each["connector"]]
    if missed := show_names(
        [each | {"twin": each["id"] in plain and each["connector"]} for each in displays]
    ):
        raise CommandError(missed)
