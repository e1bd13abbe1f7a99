"""The command for each of a monitor's controls, such as set-input and set-volume."""

from argparse import Namespace
from collections.abc import Iterable

from lumactl.client import Client, Status, called
from lumactl.errors import CommandError, complain
from lumactl.table import aligned
from lumad import api
from lumad.monitor_controls import CONTRAST, READ, Choice, Range, contrast_hint


def set_control(arguments: Namespace) -> None:
    control: Choice | Range = arguments.control
    if arguments.value is None:
        _show(control, displays := _read(arguments))
        _tell_of_estimates(displays if control is CONTRAST else ())
        return
    call, client = control.parse(arguments.value), Client()
    chosen = client.displays(arguments.display)
    for path in [api.DAEMON_PATH] if arguments.display is None else chosen:
        client.call(path, *call)
    for note in client.call_for_clients("WhyUnsent", "as", [each["id"] for each in chosen.values()])[0]:
        complain(note)
    if control is CONTRAST:
        _tell_of_estimates(client.displays(arguments.display).values())


def _tell_of_estimates(displays: Iterable[Status]) -> None:
    for display in displays:
        if hint := contrast_hint(display):
            complain(f"{called(display)}: {hint}")


def _show(control: Choice | Range, displays: list[Status]) -> None:
    labels = {"LABEL": "label"} if any(each["label"] for each in displays) else {}
    columns = {"DISPLAY": "connector", **labels, "NAME": "name"}
    if isinstance(control, Choice):
        columns |= {"SHOWS": control.name, control.list_key.upper(): control.list_key}
    else:
        columns[control.name.upper()] = control.name
    rows = [tuple(_cell(each[key]) for key in columns.values()) for each in displays]
    print("\n".join(aligned([tuple(columns), *rows])))


def _cell(value: str | int | list[str] | None) -> str:
    if value in (None, []):
        return "-"
    return ", ".join(value) if isinstance(value, list) else str(value)


def _read(arguments: Namespace) -> list[Status]:
    """One silent monitor does not hide what the others say."""
    client = Client()
    displays = client.displays(arguments.display)
    paths = [path for path, each in displays.items() if each["has_ddc"]]
    faults = []
    for path in paths or list(displays) or [api.DAEMON_PATH]:
        try:
            client.call(path, *READ)
        except CommandError as error:
            faults.append(str(error))
    if len(faults) >= len(paths):
        raise CommandError("; ".join(faults))
    for fault in faults:
        complain(fault)
    return [each for path, each in client.displays(None).items() if path in paths]
