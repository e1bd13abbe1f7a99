"""The commands that change a choice: set-max, set-temp, set-mode, set-curve, preset, pause and their kin."""

from argparse import Namespace

from lumactl.client import Client, Status
from lumactl.errors import complain
from lumactl.table import aligned
from lumad import api, values
from lumad.modes import WHAT_MODES_DIM
from lumad.wording import rounded_nits

_HELD_UNDER = 0.98  # of the ceiling


def set_max(arguments: Namespace) -> None:
    change = values.parse_ceiling(arguments.value)
    method = f"{'Step' if change.relative else 'Set'}Max{'Percent' * change.percent}"
    client = Client()
    for display in _send(arguments, method, "d", change.amount, client=client):
        high_nits = display["range"][1]
        asked_nits = change.asked_nits(display["max"], high_nits)
        nits = values.clamp_ceiling(asked_nits, high_nits)
        if abs(nits - asked_nits) > 0.01:
            end = "most" if nits < asked_nits else "least"
            estimate = " (an estimate)" if display["estimated"] and end == "most" else ""
            complain(f"{display['connector']}: clamped to {nits:.4g} cd/m², the {end} it gives{estimate}")
        if display["control"] == display["ramp"] == "none":
            complain(f"{display['connector']} has no backlight control and no ramp: see `lumactl status`")
    displays = client.displays(arguments.display).values()
    if held := [each for each in displays if each["wish"] and each["wish"] < _HELD_UNDER * each["max"]]:
        for each in held:
            light = rounded_nits(each["wish"])
            complain(
                f"{each['connector']}: mode {each['mode']} holds the light at {light} cd/m² for this picture"
            )
        complain(WHAT_MODES_DIM)


def set_temp(arguments: Namespace) -> None:
    kelvin = values.parse_temperature(arguments.value)
    for display in _send(arguments, "SetTemperature", "u", kelvin):
        if kelvin and display["ramp"] == "none":
            complain(
                f"{display['connector']} has no ramp, so its colour stays as it is: see `lumactl status`"
            )


def set_mode(arguments: Namespace) -> None:
    mode = values.check_mode(arguments.value)
    client = Client()
    for display in _send(arguments, "SetMode", "s", mode, client=client):
        if mode != "fixed" and display["curve"] == "gsdf":
            complain(f"{display['connector']} does not adapt while its curve is gsdf")
    for display in client.displays(arguments.display).values():
        if display["hindrance"]:
            complain(f"{display['connector']} stays at the ceiling, as {display['hindrance']}")


def set_curve(arguments: Namespace) -> None:
    name = values.check_curve(arguments.value)
    for display in _send(arguments, "SetCurve", "s", name):
        if name != "native" and display["ramp"] == "none":
            complain(f"{display['connector']} has no ramp, so its curve stays as it is: see `lumactl status`")
        elif name != "native" and display["source"] != "measured":
            _warn_of_estimate(display)


def preset(arguments: Namespace) -> None:
    client = Client()
    if arguments.name is None:
        displays = client.displays(arguments.display).values()
        rows = [
            (
                name.replace(" ", "-"),
                ", ".join(each["connector"] for each in displays if each["preset"] == name),
            )
            for name in client.daemon()["presets"] or ()
        ]
        print("\n".join(aligned([(name, where and f"in force on {where}") for name, where in rows])))
        return
    _send(arguments, "SetPreset", "s", arguments.name, client=client)
    for display in client.displays(arguments.display).values():
        if display["set_by"]["max"] == "command" and display["max"] >= display["range"][1]:
            complain(f"{display['connector']} is at {display['max']:.4g} cd/m², the most it gives")
        if display["curve"] == "gsdf" and display["source"] != "measured":
            _warn_of_estimate(display)
        if display["ramp"] == "none" and (display["temperature"] or display["curve"] != "native"):
            complain(
                f"{display['connector']} has no ramp, so its colour and curve stay: see `lumactl status`"
            )


def reload(_arguments: Namespace) -> None:
    Client().call(api.DAEMON_PATH, "Reload")


def pause(arguments: Namespace) -> None:
    _send(
        arguments,
        "Pause",
        "u",
        0 if arguments.duration is None else values.parse_duration_s(arguments.duration),
    )


def resume(arguments: Namespace) -> None:
    _send(arguments, "Resume")


def reset(arguments: Namespace) -> None:
    _send(arguments, "Reset")


def _warn_of_estimate(display: Status) -> None:
    complain(f"{display['connector']} is not measured, so this is an estimate: run `lumactl calibrate`")


def _send(
    arguments: Namespace, method: str, signature: str = "", *body: object, client: Client | None = None
) -> list[Status]:
    """Call the chosen displays, and give their status from before the call."""
    client = client or Client()
    displays = client.displays(arguments.display)
    paths = [api.DAEMON_PATH] if arguments.display is None else list(displays)
    for path in paths:
        client.call(path, method, signature, *body)
    if not displays:
        complain("the service has found no display")
    if arguments.wait:
        for path in paths:
            client.call(path, "Wait")
    return list(displays.values())
