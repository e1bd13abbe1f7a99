"""What the window says of modes, sources and problems."""

import re

from lumactl.live.mirror import Status
from lumad.automation.precedence import AMBIENT, COMMAND, NIGHT, NIGHT_LIGHT, RULE, SCHEDULE
from lumad.settings import SETTINGS
from lumad.wording import listed, rounded_nits, time_ahead
from lumadrivers.problems import Kind

# What each mode does for the user, and its price.
MODES = {
    "auto": ("Learn what I like", "Set the brightness as you like it, and it comes back with such pictures."),
    "comfort": ("Dim bright pages", "A white page loses its glare. Dark pictures keep all their light."),
    "zones": ("Dim dark pictures", "Dark scenes and editors get less light, in three steps."),
    "fixed": (
        "Keep the light steady",
        "Nothing is dimmed, and the screen is not read. Best for judging images.",
    ),
    "average": ("Use the least power", "The light follows the picture smoothly. Most pictures look dimmer."),
    "saver": ("Save a laptop's battery", "Less backlight under brighter pixels, so films look the same."),
    "oled": ("Spare an OLED panel", "Bright and still pictures are dimmed. Black is lifted a little."),
}
CURVES = {"native": "The display's own", "srgb": "sRGB", "gamma:2.2": "Gamma 2.2", "gsdf": "DICOM (GSDF)"}

_SOURCES = {
    "signal": "as the HDR signal says",
    "measured": "as measured with a meter",
    "declared": "as you have declared",
    "matched": "as matched by eye",
    "device": "as the monitor reports",
    "edid": "estimated from the monitor's own data",
    "assumed": "which is only a guess",
}
_WINNERS = {
    COMMAND: "you",
    RULE: "a rule",
    SCHEDULE: "the schedule",
    AMBIENT: "ambient light",
    NIGHT: "the night",
    NIGHT_LIGHT: "the desktop's night light",
}
_FIXES = {
    Kind.TURNED_OFF: "Remove the line that turns it off from the config.",
    Kind.BAD_CONFIG: "Correct the config in an editor, and run “lumactl reload”.",
    Kind.NO_DESKTOP: "Log out and in again, so that the service finds your desktop.",
    Kind.HDR: "Turn HDR off in the desktop's display settings, if you need this.",
    Kind.NOT_SHOWN: "Turn the display on in the desktop's display settings.",
    Kind.CEILING_TOO_HIGH: "Choose a lower ceiling, or run “lumactl calibrate”.",
    Kind.SENSOR_DROPPED: "Check the sensor's cable and its place, and run “lumactl calibrate”.",
    Kind.NO_BATTERY: "Install and start UPower.",
    Kind.NO_AMBIENT_LIGHT: "Install iio-sensor-proxy, or name a sensor under [ambient] in the config.",
    Kind.UNSAVED: "Free some disk space, and check that you may write to that folder.",
    Kind.NO_BACKLIGHT: "Use the display's own buttons, or run “lumactl doctor” for the fix.",
    Kind.NO_CAPTURE: "Choose the mode that keeps the light steady, or run “lumactl doctor” for the fix.",
}
ANY_FIX = "Run “lumactl doctor” in a terminal, which prints the fix for this machine."


def sentence(text: str) -> str:
    """A line of the service's, with a capital, a full stop and typographic quotes."""
    quoted = re.sub(r"`([^`]*)`", r"“\1”", text)
    first = quoted.partition(" ")[0]
    is_name = first.startswith(("lumad", "eDP", "/"))
    return (quoted if is_name else quoted[:1].upper() + quoted[1:]) + "." * (not quoted.endswith("."))


def with_fix(problem: Status) -> tuple[str, str]:
    fix = sentence(problem["fix"]) if problem["fix"] else _FIXES.get(problem["kind"], ANY_FIX)
    return sentence(problem["cause"]), fix


def light(display: Status) -> str:
    if display["asleep"]:
        return "Asleep"
    return f"{'About ' * display['estimated']}{rounded_nits(display['luminance'])} cd/m² now"


def why(display: Status) -> str:
    until_s = display["paused_until"]
    first, *others = display["reason_parts"]
    parts = (first + (f", until {time_ahead(until_s)}" if until_s else ""), *others, *_who_set(display))
    return " ".join(map(sentence, parts))


def _who_set(display: Status) -> list[str]:
    groups: dict[str, list[str]] = {}
    for each in SETTINGS:
        if (label := display["winner_labels"].get(each.key)) is not None:
            winner = display["set_by"][each.key]
            groups.setdefault(_WINNERS.get(winner, winner) + f" ({label})" * bool(label), []).append(
                each.noun
            )
    return [f"{listed(nouns, 'and')} set by {who}" for who, nouns in groups.items()]


def source(display: Status) -> str:
    low, high = map(rounded_nits, display["range"])
    doubt = " to an estimate" * (display["source"] == "matched" and display["estimated"])
    return f"Gives {low} to {high} cd/m², {_SOURCES.get(display['source'], display['source'])}{doubt}."


def unreachable(display: Status) -> str:
    return f"this window cannot reach {display['connector']}: run it on the desktop that the service drives"


def mode(name: str) -> str:
    return MODES[name][0] if name in MODES else name


def duration(seconds: float) -> str:
    """As the config takes it."""
    parts = (int(seconds // 3600), "h"), (int(seconds % 3600 // 60), "m"), (round(seconds % 60), "s")
    return " ".join(f"{count}{unit}" for count, unit in parts if count) or "0m"
