"""Checks of the config and the state folder, and of what only the running service knows."""

import contextlib
import os
from collections.abc import Iterator

from lumactl.activation import start_command
from lumactl.client import Client, Status
from lumactl.commands.doctor.check import FAULT, NOTE, OK, Check
from lumactl.errors import CommandError
from lumad import api
from lumad.config import keys
from lumad.config.files import ConfigError
from lumad.store.files import set_aside
from lumad.xdg import state_folder


def checks(client: Client | None) -> Iterator[Check]:
    try:
        keys.load(None)
        yield Check(OK, "config", "is valid")
    except ConfigError as error:
        yield Check(FAULT, "config", str(error), "correct the file, and run: lumactl reload")
    yield from _state_folder()
    if client is None:
        yield Check(
            FAULT, "service", "there is no session bus", "log in to a desktop, or run: dbus-run-session lumad"
        )
        return
    try:
        if not client.has_owner(api.BUS_NAME):
            yield Check(NOTE, "service", "is not running", start_command())
            return
        daemon, displays = client.daemon(), client.displays(None).values()
    except CommandError as error:
        yield Check(FAULT, "service", str(error), start_command())
        return
    yield Check(OK, "service", f"version {daemon['version']} is running")
    problems = [f"{each['connector']}: {problem}" for each in displays for problem in each["problems"]]
    if displays and all(each["asleep"] for each in displays):
        text = "changes no display for now: they are switched off, or your session is not in front"
        yield Check(NOTE, "service", text)
    for problem in (*daemon["problems"], *problems):
        yield Check(NOTE, "service", problem)


def displays(client: Client | None) -> tuple[bool, dict[str, Status]]:
    """Return whether the service runs, and each display's status by its id. An older service gives none."""
    runs = False
    with contextlib.suppress(CommandError):
        if client and (runs := client.has_owner(api.BUS_NAME)):
            return True, {each["id"]: each for each in client.displays(None).values()}
    return runs, {}


def _state_folder() -> Iterator[Check]:
    folder = state_folder()
    nearest = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
    if not os.access(f"{nearest}/.", os.W_OK | os.X_OK):  # the dot makes a plain file fail
        text = f"nothing can be saved in {folder}, so no choice is kept and the ramp is left alone"
        yield Check(
            FAULT, "state", text, f"make {nearest} a folder that you can write to, and run: lumactl resume"
        )
    for path in set_aside(folder):
        text = f"{path.name} holds stored records that are not in use, as they could not be read"
        yield Check(FAULT, "state", text, f"mend or delete {path}, and restart lumad")
