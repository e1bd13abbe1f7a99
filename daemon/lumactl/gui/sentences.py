"""What the window says of modes, sources and problems."""

import re

from lumactl.live.mirror import Status
from lumad.settings import SETTINGS
from lumad.wording import rounded_nits, time_ahead

# What each mode does for the user, and its price.
MODES = {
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
# The service words a problem as "what is lacking: why", and adds ": what to do" where it knows.
_ADVICE = re.compile(r": (?=(?:run|turn|stop|set|see|install|name|log|plug|allow|if|`lumactl) )")
_FIXES = {
    "config turns it off": "Remove the line that turns it off from the config.",
    "config was not reloaded": "Correct the config in an editor, and run “lumactl reload”.",
    "no X server": "Log out and in again, so that the service finds your desktop.",
    "in HDR": "Turn HDR off in the desktop's display settings, if you need this.",
    "shows nothing on this monitor": "Turn the display on in the desktop's display settings.",
    "out of reach": "Choose a lower ceiling, or run “lumactl calibrate”.",
    "sensor dropped": "Check the sensor's cable and its place, and run “lumactl calibrate”.",
    "UPower": "Install and start UPower.",
    "no ambient light": "Install iio-sensor-proxy, or name a sensor under [ambient] in the config.",
    "cannot be saved": "Free some disk space, and check that you may write to that folder.",
    "no backlight control": "Use the display's own buttons, or run “lumactl doctor” for the fix.",
    "no capture": "Choose the mode that keeps the light steady, or run “lumactl doctor” for the fix.",
}
ANY_FIX = "Run “lumactl doctor” in a terminal, which prints the fix for this machine."


def sentence(text: str) -> str:
    """A line of the service's, with a capital, a full stop and typographic quotes."""
    quoted = re.sub(r"`([^`]*)`", r"“\1”", text)
    first = quoted.partition(" ")[0]
    is_name = first.startswith(("lumad", "eDP", "/"))
    return (quoted if is_name else quoted[:1].upper() + quoted[1:]) + "." * (not quoted.endswith("."))


def with_fix(problem: str) -> tuple[str, str]:
    what, *advice = _ADVICE.split(problem, maxsplit=1)
    fix = (
        sentence(advice[0])
        if advice
        else next((fix for sign, fix in _FIXES.items() if sign in what), ANY_FIX)
    )
    return sentence(what), fix


def light(display: Status) -> str:
    if display["asleep"]:
        return "Asleep"
    return f"{'About ' * display['estimated']}{rounded_nits(display['luminance'])} cd/m² now"


def why(display: Status) -> str:
    until_s = display["paused_until"]
    first, *others = display["reason"].split("; ")
    parts = (first + (f", until {time_ahead(until_s)}" if until_s else ""), *map(_who_set, others))
    return " ".join(map(sentence, parts))


def _who_set(part: str) -> str:
    """From the service's `ceiling, mode by rule (on battery)`. Any other part stays as it is."""
    nouns = "|".join(each.noun for each in SETTINGS)
    found = re.fullmatch(rf"((?:{nouns})(?:, (?:{nouns}))*) by (\w+)(.*)", part)
    if not found:
        return part
    who = {"command": "you", "rule": "a rule", "schedule": "the schedule"}.get(found[2], found[2])
    return f"{' and '.join(found[1].rsplit(', ', 1))} set by {who}{found[3]}"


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
