"""The commands that show what the light is and why: status and watch."""

import json
import time
from argparse import Namespace

from lumactl import night
from lumactl.client import FOCUSED, Client, Status, called, select
from lumactl.errors import CommandError
from lumactl.table import aligned
from lumad import api
from lumad.wording import printable, rounded_nits, time_ahead


def status(arguments: Namespace) -> None:
    client = Client()
    client.call(api.DAEMON_PATH, "Refresh")
    report = {**client.daemon(), "displays": list(client.displays(arguments.display).values())}
    print(json.dumps(report, indent=2) if arguments.json else "\n".join(_for_people(report)))


def watch(arguments: Namespace) -> None:
    client = Client()
    name = arguments.display
    chosen = client.displays(name)  # an unknown name is an error now, but not once it is unplugged
    if name and name.strip().casefold() == FOCUSED:
        name = next((each["id"] for each in chosen.values()), name)
    last_report: Status | None = None
    last_lines: dict[str, str] = {}
    for _ in client.changes():
        displays = client.displays(None)
        try:
            displays = select(displays, name)
        except CommandError:
            displays = {}
        report = {**client.daemon(), "displays": list(displays.values())}
        if arguments.json and report != last_report:
            print(json.dumps(report), flush=True)
        elif not arguments.json:
            lines = {called(display): _summary(display) for display in displays.values()}
            for shown, line in {**dict.fromkeys(last_lines, "gone"), **lines}.items():
                if line != last_lines.get(shown):
                    print(printable(f"{time.strftime('%H:%M:%S')}  {shown}  {line}"), flush=True)
            last_lines = lines
        last_report = report


def _for_people(report: Status) -> list[str]:
    displays = report["displays"]
    rows = [_row(each, any(each["label"] for each in displays)) for each in displays]
    lines = aligned([rows[0].keys(), *(row.values() for row in rows)]) if rows else ["No display was found."]
    notes = [
        f"{called(each)}: {note}"
        for each in displays
        for note in (_why(each), _ways(each), *each["problems"], *_learnt(each), *each["hints"])
    ]
    notes += [*_taste(report), *report["problems"], *night.lines(report["night"], displays)]
    if displays:
        estimated = any(display["estimated"] for display in displays)
        legend = " ~ marks an estimate: calibrate it, or declare its range in the config." * estimated
        notes.append(f"Light is in cd/m².{legend}")
    return [*lines, "", *map(printable, notes)]


def _taste(report: Status) -> list[str]:
    if count := report["lessons"]:
        lessons = f"{count} correction{'s' * (count > 1)}"
        return [f"Learnt from {lessons}: {'; '.join(report['taste']) or 'the light to keep'}."]
    learns = any(each["mode"] == "auto" for each in report["displays"])
    return ["Nothing is learnt yet. Set the brightness as you like it, and mode auto remembers."] * learns


def _row(display: Status, with_label: bool) -> dict[str, str]:
    """Each cell, under its heading."""
    low_nits, high_nits = display["range"]
    budget = "" if display["writes_per_day"] is None else f"/{display['writes_per_day']}"
    return {
        "DISPLAY": display["connector"],
        **({"LABEL": display["label"] or "-"} if with_label else {}),
        "NAME": display["name"],
        "NOW": _nits(display, display["luminance"]),
        "CEILING": _nits(display, display["max"]),
        "RANGE": f"{_nits(display, low_nits)}-{high_nits:.0f}",
        "SOURCE": display["source"],
        "CONTROLS": _controls(display),
        "MODE": "asleep" if display["asleep"] else "paused" if display["paused"] else display["mode"],
        "CURVE": display["curve"],
        "WHITE": _white(display),
        "WRITES": "-" if display["control"] == "none" else f"{display['writes_today']}{budget}",
    }


def _summary(display: Status) -> str:
    light = f"{_nits(display, display['luminance'])} of {_nits(display, display['max'])} cd/m²"
    return "  ".join(
        (light, display["mode"], _white(display), "; ".join((_why(display), *display["problems"])))
    )


def _controls(display: Status) -> str:
    if display["control"] == "none":
        return "none" if display["ramp"] == "none" else "ramp only"
    return f"{display['control']} only" if display["ramp"] == "none" else f"{display['control']} + ramp"


def _ways(display: Status) -> str:
    ways = (("backlight", "control"), ("ramp", "ramp"), ("capture", "capture"))
    return ", ".join(
        f"no {what}" if display[key] == "none" else f"{what} by {display[key]}" for what, key in ways
    )


def _learnt(display: Status) -> list[str]:
    return [f"learnt: {fact}" for fact in display["learnt"]]


def _why(display: Status) -> str:
    until_s = display["paused_until"]
    if until_s is None:
        return str(display["reason"])
    return f"{display['reason']} (paused until {time_ahead(until_s)})"


def _white(display: Status) -> str:
    return f"{display['temperature']} K" if display["temperature"] else "native"


def _nits(display: Status, nits: float) -> str:
    return ("~" if display["estimated"] else "") + rounded_nits(nits)
