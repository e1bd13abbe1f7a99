"""Checks of the config and the state folder, and of what only the running service knows."""

import os
from collections.abc import Iterator, Mapping

from lumactl.activation import start_command
from lumactl.client import Client, Status
from lumactl.commands.doctor.check import FAULT, NOTE, OK, Check
from lumactl.errors import CommandError
from lumactl.misplaced import misplaced
from lumactl.unused_sensor import unused_sensor
from lumad import api
from lumad.config import keys
from lumad.config.files import ConfigError
from lumad.desk.room.lid import is_in_lid
from lumad.store.files import set_aside
from lumad.xdg import state_folder


def ask(client: Client | None) -> tuple[list[Check], bool, dict[str, Status]]:
    """Return the findings, whether the service runs, and each display's status by its id."""
    runs = False
    if client is None:
        fix = "log in to a desktop, or run: dbus-run-session lumad"
        return [Check(FAULT, "service", "there is no session bus", fix)], runs, {}
    try:
        if not (runs := client.has_owner(api.BUS_NAME)):
            return [Check(NOTE, "service", "is not running", start_command())], runs, {}
        daemon, displays = client.daemon(), client.displays(None).values()
    except CommandError as error:
        return [Check(FAULT, "service", str(error), start_command())], runs, {}
    notes = daemon["problems"] + [
        f"{each['connector']}: {text}" for each in displays for text in each["problems"]
    ]
    if displays and all(each["asleep"] for each in displays):
        notes.insert(0, "changes no display for now: they are switched off, or your session is not in front")
    found = [Check(OK, "service", f"version {daemon['version']} is running")]
    found += [Check(NOTE, "service", each) for each in notes]
    return found, runs, {each["id"]: each for each in displays}


def of_room_light(served: Mapping[str, Status]) -> Iterator[Check]:
    try:
        automation = keys.load(None).automation
    except ConfigError:  # which `of_files` tells
        return
    ambient = automation.ambient
    if ambient and ambient.in_lid is None and any(each["internal"] for each in served.values()):
        covers = is_in_lid(ambient)
        text = f"a shut lid is guessed {'' if covers else 'not '}to cover the sensor of the room's light"
        yield Check(
            OK,
            "lid",
            text,
            f"if that is wrong, put this under [ambient]:\nin_lid = {str(not covers).lower()}",
        )
    if offer := unused_sensor(automation, served.values()):
        text = "this machine has a light sensor that lumad does not use"
        yield Check(
            NOTE, "sensor", text, f"to follow it, put this in the config and run `lumactl reload`:\n{offer}"
        )


def of_files(runs: bool) -> Iterator[Check]:
    """A service that `runs` gives the config's notes itself."""
    try:
        automation = keys.load(None).automation
        yield Check(OK, "config", "is valid")
        yield from (Check(NOTE, "config", each.cause, each.fix) for each in automation.notes if not runs)
        if automation.place and (doubt := misplaced(automation.place)):
            yield Check(NOTE, "config", doubt.cause, doubt.fix)
    except ConfigError as error:
        yield Check(FAULT, "config", str(error), "correct the file, and run: lumactl reload")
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
