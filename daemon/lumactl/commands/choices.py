"""The commands that change a choice: set-max, set-temp, set-mode, set-curve, preset, pause and their kin."""

from argparse import Namespace
from collections.abc import Iterable

from lumactl import night
from lumactl.client import Client, Status, called
from lumactl.errors import CommandError, complain
from lumactl.table import aligned
from lumad import api, values
from lumad.settings import CURVE, IN_PRESETS, MODE, TEMPERATURE
from lumad.wording import printable, rounded_nits
from lumadrivers.problems import Kind, Problem

_HELD_UNDER = 0.98  # of the ceiling
_SEE_STATUS = "see `lumactl status`"


class _Sent:
    """A command that has gone to the chosen displays, with their status before and after it."""

    def __init__(self, arguments: Namespace, method: str, signature: str = "", *body: object) -> None:
        client = self._client = Client()
        self._arguments = arguments
        before = client.displays(arguments.display)
        paths = [api.DAEMON_PATH] if arguments.display is None else list(before)
        for path in paths:
            client.call(path, method, signature, *body)
        if getattr(arguments, "notify", False):
            self._show_ceilings([each["id"] for each in before.values()])
        for path in paths if arguments.wait else ():
            client.call(path, "Wait")
        after = client.displays(None)
        self.changes = [(each, after[path]) for path, each in before.items() if path in after]
        self.displays = [each for _, each in self.changes]

    def daemon(self) -> Status:
        return self._client.daemon()

    def conclude(self, lacks: Iterable[str] = ()) -> None:
        """Say why the command could not take effect. With --wait, that is a failure."""
        # A laptop's shut panel is no obstacle to a command for all displays.
        meant = [each for each in self.displays if self._arguments.display or not each["asleep"]]
        causes = [
            f"{called(each)}: {each['obstacle']}" for each in meant or self.displays if each["obstacle"]
        ]
        causes = causes or list(lacks) or ["the service has found no display"] * (not self.displays)
        problems = self.daemon()["problem_details"]
        if unsaved := [each["cause"] for each in problems if each["kind"] == Kind.UNSAVED]:
            complain(f"{unsaved[0]}; until that is mended, a change lasts only while lumad runs")
        if causes and self._arguments.wait:
            raise CommandError("; ".join(causes))
        for cause in causes:
            complain(cause)

    def _show_ceilings(self, display_ids: list[str]) -> None:
        if display_ids and not self._client.call_for_clients("ShowCeilings", "as", display_ids)[0]:
            complain("nothing shows notifications here: start a program such as mako or dunst")


def set_max(arguments: Namespace) -> None:
    change = values.parse_ceiling(arguments.value)
    method = f"{'Step' if change.relative else 'Set'}Max{'Percent' * change.percent}"
    sent, lacks = _Sent(arguments, method, "d", change.amount), []
    for before, display in sent.changes:
        name, (low_nits, high_nits) = called(display), display["range"]
        asked_nits = change.asked_nits(before["brightness"], high_nits)
        nits = values.clamp_ceiling(asked_nits, high_nits)
        moved_freely = change.relative and display["brightness"] not in (high_nits, values.LEAST_NITS)
        if abs(nits - asked_nits) > 0.01 and not moved_freely:
            end = "most" if nits < asked_nits else "least"
            estimate = " (an estimate)" if display["estimated"] and end == "most" else ""
            complain(f"{name}: clamped to {nits:.4g} cd/m², the {end} it gives{estimate}")
        if display["control"] == display["ramp"] == "none":
            lacks.append(f"{name} has no backlight control and no ramp: {_SEE_STATUS}")
        elif display["ramp"] == "none" and nits < _HELD_UNDER * low_nits:
            stuck = before["brightness"] <= low_nits
            (lacks.append if stuck else complain)(f"{name} has no ramp, so its backlight's least light stays")
    _tell_of_dimming(sent.displays, change.relative)
    sent.conclude(lacks)


def _tell_of_dimming(displays: list[Status], by_step: bool) -> None:
    """A light under what was just set would else look like a fault."""
    key = "brightness" if by_step else "max"
    held = [each for each in displays if each["wish"] and each["wish"] < _HELD_UNDER * each[key]]
    for each in held:
        light = rounded_nits(each["wish"])
        complain(f"{called(each)}: mode {each['mode']} holds the light at {light} cd/m² for this picture")
    if any(each["mode"] == "auto" for each in held):
        complain("a step such as `lumactl set-max +10%` teaches it the light for such pictures")
    elif held:
        complain("`lumactl set-mode fixed` dims no picture, and `lumactl set-mode auto` learns which to dim")


def set_setting(arguments: Namespace) -> None:
    """Run the command of any plain setting."""
    setting = arguments.setting
    if setting is TEMPERATURE and (step := values.parse_temperature_step(arguments.value)) is not None:
        value, sent = None, _Sent(arguments, "StepTemperature", "i", step)
    else:
        value = setting.parse(arguments.value)
        sent = _Sent(arguments, setting.method, setting.signature, value)
    lacks = []
    if setting is TEMPERATURE:
        lacks = _without_ramp(
            (each for each in sent.displays if each["temperature"]), "its colour stays as it is"
        )
    elif setting is MODE:
        _warn_of_hindrances(sent.displays, adapts=value != "fixed")
    elif setting is CURVE and value != "native":
        for display in sent.displays:
            if display["ramp"] != "none" and display["source"] != "measured":
                _warn_of_estimate(display)
        lacks = _without_ramp(sent.displays, "its curve stays as it is")
    sent.conclude(lacks)


def set_night(arguments: Namespace) -> None:
    on, _ = values.parse_night(arguments.value)
    sent = _Sent(arguments, "SetNight", "s", arguments.value)
    status = sent.daemon()["night"]
    if status["desktop"]:
        complain(f"{night.DESKTOP_HAS_COLOUR}: switch it off in the desktop's settings to use `set-night`")
    elif on:
        print("\n".join(map(printable, night.lines(status, sent.displays))))
    for display in sent.displays if on else ():
        name, kelvin, winner = called(display), display["temperature"], display["set_by"]["temperature"]
        is_own = kelvin and winner in ("command", "config")
        if display["curve"] == "gsdf":
            complain(f"{name} keeps its colour while its curve is gsdf")
        elif is_own and status["desktop"]:
            complain(f"{name} keeps your own {kelvin} K in its place, until `lumactl set-temp native`")
        elif is_own and kelvin < display["night"]:
            complain(f"{name} keeps your own {kelvin} K, which is warmer, until `lumactl set-temp native`")
    sent.conclude(_without_ramp(sent.displays if on and not status["desktop"] else (), "its colour stays"))


def preset(arguments: Namespace) -> None:
    from lumad.automation import presets  # only now, as `set-max` is bound to keys and must start quickly

    if arguments.name is None:
        client = Client()
        displays = client.displays(arguments.display).values()
        rows = [
            (
                name.replace(" ", "-"),
                ", ".join(called(each) for each in displays if each["preset"] == name),
            )
            for name in client.daemon()["presets"]
        ]
        rows = [(name, where and f"in force on {where}") for name, where in rows]
        if presets.OFF not in (presets.key(name) for name, _ in rows):
            rows.append((presets.OFF, "back to your own choices"))
        print("\n".join(aligned(rows)))
        return
    sent = _Sent(arguments, "SetPreset", "s", arguments.name)
    keys = ("asked", *(each.key for each in IN_PRESETS), "set_by")
    unchanged = all(before[key] == after[key] for before, after in sent.changes for key in keys)
    is_off = presets.key(arguments.name) == presets.OFF
    if (
        is_off
        and unchanged
        and all(presets.key(each["preset"] or "") != presets.OFF for each in sent.displays)
    ):
        complain("nothing has changed: `preset off` undoes only what `lumactl preset` has set")
    for before, display in sent.changes:
        if before["asked"] != display["asked"] and display["asked"] > display["max"] + 0.01:
            complain(f"{called(display)} is at {display['max']:.4g} cd/m², the most it gives")
        if display["curve"] == "gsdf" and display["source"] != "measured":
            _warn_of_estimate(display)
    coloured = [each for each in sent.displays if each["temperature"] or each["curve"] != "native"]
    for lack in _without_ramp(coloured, "its colour and curve stay"):  # its ceiling and mode do take effect
        complain(lack)
    sent.conclude()


def reload(_arguments: Namespace) -> None:
    client = Client()
    client.call(api.DAEMON_PATH, "Reload")
    for each in client.daemon()["problem_details"]:
        if each["kind"] == Kind.BAD_CONFIG:
            complain(str(Problem(each["cause"], each["fix"])))


def pause(arguments: Namespace) -> None:
    seconds = 0 if arguments.duration is None else values.parse_duration_s(arguments.duration)
    _Sent(arguments, "Pause", "u", seconds).conclude()


def resume(arguments: Namespace) -> None:
    _Sent(arguments, "Resume").conclude()


def forget(arguments: Namespace) -> None:
    _Sent(arguments, "Forget").conclude()


def reset(arguments: Namespace) -> None:
    _Sent(arguments, "Reset").conclude()


def _warn_of_hindrances(displays: Iterable[Status], adapts: bool) -> None:
    for display in displays:
        if adapts and display["curve"] == "gsdf":
            complain(f"{called(display)} does not adapt while its curve is gsdf")
        if display["hindrance"]:
            complain(f"{called(display)} stays at the ceiling, as {display['hindrance']}")


def _warn_of_estimate(display: Status) -> None:
    complain(f"{called(display)} is not measured, so this is an estimate: run `lumactl calibrate`")


def _without_ramp(displays: Iterable[Status], result: str) -> list[str]:
    return [
        f"{called(each)} has no ramp, so {result}: {_SEE_STATUS}"
        for each in displays
        if each["ramp"] == "none"
    ]
