"""What the window says of the light, of where its figures come from, and of problems."""

import re

from lumactl.live import words
from lumactl.live.mirror import Status
from lumad import language
from lumad.automation.precedence import AMBIENT, COMMAND, LEARNT, NIGHT, NIGHT_LIGHT, RULE, SCHEDULE
from lumad.language import _
from lumad.settings import SETTINGS
from lumadrivers.problems import Kind

MODES, CURVES, mode = words.MODES, words.CURVES, words.mode

_SOURCES = {
    "signal": _("Gives {light}, as the HDR signal says."),
    "measured": _("Gives {light}, as measured with a meter."),
    "declared": _("Gives {light}, as you have declared."),
    "matched": _("Gives {light}, as matched by eye."),
    "device": _("Gives {light}, as the monitor reports."),
    "edid": _("Gives {light}, estimated from the monitor's own data."),
    "assumed": _("Gives {light}, which is only a guess."),
}
_SETTINGS = {
    "max": _("Brightness"),
    "temperature": _("Warmth"),
    "mode": _("Mode"),
    "curve": _("Curve"),
    "paused": _("Pause"),
}
_WINNERS = {
    COMMAND: _("{settings}: set by you."),
    RULE: _("{settings}: set by a rule ({rule})."),
    SCHEDULE: _("{settings}: set by the schedule."),
    AMBIENT: _("{settings}: set by the room's light."),
    LEARNT: _("{settings}: learnt from you."),
    NIGHT: _("{settings}: set for the night."),
    NIGHT_LIGHT: _("{settings}: set by the desktop's night light."),
}
# By the status's `reason_kinds`. The kind `mode` is worded from the mode's values.
_REASONS = {
    "asleep": _("The display is asleep."),
    "resting": _("Another program has dimmed it or switched it off."),
    "starting": _("Starting…"),
    "held": _("It is being measured or matched."),
    "unsaved": _("The light stays steady until lumad can save again."),
    "no_picture": _("The light stays steady, as lumad cannot see the picture."),
    "film": _("A film is playing, so the light is left alone."),
    "steady": _("A rule keeps the light steady."),
    "rule": _("A rule dims it."),
    "rule_needs_ramp": _("That would wear the monitor out, so it is not done."),
    "idle": _("Dimmed while you are away."),
    "battery": _("Dimmed on battery, as the desktop's power settings ask."),
    "waits_for_cut": _("It gets brighter with the next change of picture."),
    "rises_in_steps": _("It gets brighter in steps."),
    "not_raised": _("It stays dimmer for now, to spare the monitor."),
    "dimmed_by_ramp": _("It is dimmed in software for now, to spare the monitor."),
    "not_dimmed": _("It stays brighter for now, to spare the monitor."),
    "desktop_holds": _("The desktop keeps it dimmer."),
    "no_more": _("It cannot get any brighter."),
    "no_less": _("It cannot get any dimmer."),
    "switched_away": _("The monitor shows another input."),
    "capture_refused": _("You have not let lumad read the screen."),
    "desktop_dims": _("The desktop dims it further."),
    "panel_saves": _("The graphics card's power saving dims it further."),
    "desktop_tints": _("The desktop's night light dims it further."),
    "warmth_needs_ramp": _("Its warmth cannot be changed on this desktop."),
    "curve_needs_ramp": _("Its curve cannot be changed on this desktop."),
    "curve_estimated": _("Its curve is an estimate until you measure it."),
}
_LEARNT_FOR = {
    "dark": _("This is your brightness for dark pictures."),
    "middle": _("This is your brightness for pictures that are neither dark nor bright."),
    "bright": _("This is your brightness for bright pictures."),
}
# A {cause} is in the service's English. It is shown where only it can say which file or line is meant.
_PROBLEMS = {
    Kind.NO_BACKLIGHT: _("lumad cannot reach this display's backlight."),
    Kind.NO_RAMP: _("lumad cannot change this display's warmth, or dim it in software."),
    Kind.NO_CAPTURE: _("lumad cannot see the picture, so the light does not follow it."),
    Kind.NO_FOCUS: _("Rules cannot see your windows."),
    Kind.NO_BATTERY: _("Rules cannot see the battery."),
    Kind.NO_AMBIENT_LIGHT: _("lumad cannot read the room's light."),
    Kind.BACKLIGHT_SHARED: _("The desktop also sets this display's backlight."),
    Kind.SENSOR_DROPPED: _("This display's sensor is not in use."),
    Kind.CEILING_TOO_HIGH: _("This display can no longer get as bright as you have set it."),
    Kind.BAD_CONFIG: _("The config has a fault: {cause}."),
    Kind.UNSAVED: _("Your choices cannot be saved: {cause}."),
    Kind.TURNED_OFF: _("The config turns some of this display's controls off."),
    Kind.NO_DESKTOP: _("lumad has not found your desktop."),
    Kind.NOT_SHOWN: _("The desktop shows nothing on this display."),
    Kind.HDR: _("In HDR, lumad can do less with this display."),
    Kind.DESKTOP_HAS_NO_RAMP: _("This desktop lets no program change the warmth, or dim in software."),
}
_FIXES = {
    Kind.TURNED_OFF: _("Remove the line that turns it off from the config."),
    Kind.BAD_CONFIG: _("Correct the config in an editor, and run “lumactl reload”."),
    Kind.NO_DESKTOP: _("Log out and in again, so that the service finds your desktop."),
    Kind.HDR: _("Turn HDR off in the desktop's display settings, if you need this."),
    Kind.DESKTOP_HAS_NO_RAMP: _("Nothing is wrong. lumad sets the brightness by the backlight alone."),
    Kind.NOT_SHOWN: _("Turn the display on in the desktop's display settings."),
    Kind.CEILING_TOO_HIGH: _("Choose a lower brightness, or measure the display again."),
    Kind.SENSOR_DROPPED: _("Check the sensor's cable and its place, and run “lumactl calibrate”."),
    Kind.NO_BATTERY: _("Install and start UPower."),
    Kind.NO_AMBIENT_LIGHT: _("Install iio-sensor-proxy, or name a sensor under [ambient] in the config."),
    Kind.UNSAVED: _("Free some disk space, and check that you may write to that folder."),
    Kind.NO_BACKLIGHT: _("Use the display's own buttons, or see the page Help for the fix."),
    Kind.NO_CAPTURE: _("Choose the mode that keeps the light steady, or see the page Help for the fix."),
}
ANY_FIX = _("The page Help has the fix for this computer.")
_FULL_PERCENT = 98


def sentence(text: str) -> str:
    """A line of the service's, with a capital, a full stop and typographic quotes."""
    quoted = _quoted(text)
    first = quoted.partition(" ")[0]
    is_name = first.startswith(("lumad", "eDP", "/"))
    return (quoted if is_name else quoted[:1].upper() + quoted[1:]) + "." * (not quoted.endswith("."))


def _quoted(text: str) -> str:
    return re.sub(r"`([^`]*)`", r"“\1”", text)


def with_fix(problem: Status) -> tuple[str, str]:
    """A driver's own fix is in the catalogue if the driver has marked it as `translatable`."""
    kind, cause, fix = problem["kind"], problem["cause"], problem["fix"]
    what = _PROBLEMS[kind].format(cause=_quoted(cause).rstrip(".")) if kind in _PROBLEMS else sentence(cause)
    if command := re.fullmatch("run `([^`]*)`", fix):
        return what, _("Run “{command}”.").format(command=command[1])
    return what, sentence(language.translated(fix)) if fix else _FIXES.get(kind, ANY_FIX)


def light(display: Status) -> str:
    if display["asleep"]:
        return _("Asleep")
    text = _("About {light} now") if display["estimated"] else _("{light} now")
    return text.format(light=language.nits(display["luminance"]))


def why(display: Status) -> str:
    parts = [
        _of_mode(display) if kind == "mode" else _REASONS.get(kind) or sentence(english)
        for kind, english in zip(display["reason_kinds"], display["reason_parts"], strict=True)
    ]
    return " ".join((*parts, *_who_set(display)))


def _of_mode(display: Status) -> str:
    if until_s := display["paused_until"]:
        return _("Paused until {time}.").format(time=language.time_ahead(until_s))
    if display["paused"]:
        return _("Paused, so the light stays steady.")
    if display["curve"] == "gsdf":
        return _("With the DICOM curve, the light stays steady.")
    if display["hindrance"]:
        return _("This mode does not suit this display, so the light stays steady.")
    if display["mode"] == "auto" and display["zone"]:
        return _LEARNT_FOR[display["zone"]]
    if display["mode"] in ("auto", "fixed"):
        return _("The light is the same for every picture.")
    percent = round(100 * (display["wish"] or display["max"]) / display["max"])
    if percent >= _FULL_PERCENT:
        return _("This picture gets the full brightness.")
    if display["mode"] == "saver":
        return _("The backlight is at {percent} %, under a brighter picture.").format(percent=percent)
    return _("Dimmed to {percent} % for this picture.").format(percent=percent)


def _who_set(display: Status) -> list[str]:
    groups: dict[tuple[str, str], list[str]] = {}
    for each in SETTINGS:
        winner, label = display["set_by"][each.key], display["winner_labels"].get(each.key)
        if label is not None and winner in _WINNERS:
            name = _SETTINGS.get(each.key, each.label)
            groups.setdefault((winner, label if winner == RULE else ""), []).append(name)
    return [
        _WINNERS[who].format(settings=", ".join(names), rule=rule) for (who, rule), names in groups.items()
    ]


def source(display: Status) -> str:
    doubted = display["source"] == "matched" and display["estimated"]
    text = _("Gives {light}, as matched by eye to an estimate.") if doubted else _SOURCES[display["source"]]
    return text.format(light=language.nits(*display["range"]))


def duration(seconds: float) -> str:
    """As the config takes it."""
    parts = (int(seconds // 3600), "h"), (int(seconds % 3600 // 60), "m"), (round(seconds % 60), "s")
    return " ".join(f"{count}{unit}" for count, unit in parts if count) or "0m"
