"""The commands for a monitor's other controls: set-input and set-volume."""

from argparse import Namespace

from lumactl.client import Client, Status
from lumactl.errors import CommandError, complain
from lumactl.table import aligned
from lumad import api, values

_MUTES: dict[str, tuple[str, str, *tuple[bool, ...]]] = {
    "mute": ("SetMute", "b", True),
    "unmute": ("SetMute", "b", False),
    "toggle": ("ToggleMute", ""),
}


def set_input(arguments: Namespace) -> None:
    if arguments.value is not None:
        _call(arguments, "SetInput", "s", arguments.value)
        return
    rows = [
        (each["connector"], each["name"], each["input"] or "-", ", ".join(each["inputs"]) or "-")
        for each in _read(arguments)
    ]
    print("\n".join(aligned([("DISPLAY", "NAME", "SHOWS", "INPUTS"), *rows])))


def set_volume(arguments: Namespace) -> None:
    if arguments.value is None:
        rows = [
            (each["connector"], each["name"], "-" if each["volume"] is None else str(each["volume"]))
            for each in _read(arguments)
        ]
        print("\n".join(aligned([("DISPLAY", "NAME", "VOLUME"), *rows])))
    elif mute := _MUTES.get(arguments.value.strip().lower()):
        _call(arguments, *mute)
    else:
        percent, is_step = values.parse_volume(arguments.value)
        _call(arguments, *(("StepVolume", "i") if is_step else ("SetVolume", "u")), percent)


def _call(arguments: Namespace, method: str, signature: str, *body: object) -> None:
    client = Client()
    for path in [api.DAEMON_PATH] if arguments.display is None else client.displays(arguments.display):
        client.call(path, method, signature, *body)


def _read(arguments: Namespace) -> list[Status]:
    """One silent monitor does not hide what the others say."""
    client = Client()
    displays = client.displays(arguments.display)
    paths = [path for path, each in displays.items() if each["has_ddc"]]
    faults = []
    for path in paths or list(displays) or [api.DAEMON_PATH]:
        try:
            client.call(path, "ReadInputAndVolume")
        except CommandError as error:
            faults.append(str(error))
    if len(faults) >= len(paths):
        raise CommandError("; ".join(faults))
    for fault in faults:
        complain(fault)
    return [each for path, each in client.displays(None).items() if path in paths]
