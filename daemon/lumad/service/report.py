"""What a display has to say of itself: its status, why its light is what it is, and what it lacks."""

from typing import Any

from lumad.automation import schedule
from lumad.automation.precedence import AMBIENT, COMMAND, NIGHT_LIGHT, RULE, SCHEDULE
from lumad.service.config_automation import AutomationConfig
from lumad.service.display import Display
from lumad.values import clamp_ceiling

OLED_HINT = "this is an OLED panel: mode `oled` evens out its wear, at the price of a lifted black"
# Each setting's key in the status, and its name for people.
_SETTINGS = {
    "ceiling_nits": ("max", "ceiling"),
    "kelvin": ("temperature", "temperature"),
    "mode": ("mode", "mode"),
    "curve": ("curve", "curve"),
    "paused": ("paused", "pause"),
}
_SOURCES = {
    COMMAND: "command",
    RULE: "rule",
    SCHEDULE: "schedule",
    AMBIENT: "ambient light",
    NIGHT_LIGHT: "the desktop's night light",
}
_NOTICEABLE = 0.05  # the share by which the light may miss its wish before it is said


def status(display: Display, automation: AutomationConfig, day: int) -> dict[str, Any]:
    """By the keys of api.DISPLAY_FIELDS."""
    pair, panel, wish, actuators = display.pair, display.panel, display.wish, display.actuators
    loop, winners = actuators.loop, display.preferences.winners
    shared = display.desktop.sharing is not None  # in HDR, the desktop does not tell of its own changes
    return {
        "id": pair.id,
        "connector": pair.connector,
        "output": pair.output.name if pair.output else None,
        "name": pair.name,
        "control": actuators.control,
        "ramp": actuators.ramp_method,
        "capture": display.eye.method,
        "max": round(display.ceiling_nits, 2),
        "luminance": round(loop.white_nits * loop.toning.tone.white_share(display.optics.gamma), 2),
        "range": [round(panel.low_nits, 2), round(panel.high_nits, 2)],
        "source": panel.source.value,
        "estimated": panel.source.estimated
        or _is_tinted_unseen(display)
        or display.desktop.requests.dims_unseen
        or (pair.hdr and shared),
        "backlight": round(100 * loop.code / panel.max_code, 2) if loop.can_write else None,
        "mode": display.mode_name,
        "curve": display.curve_name,
        "temperature": display.kelvin,
        "paused": display.paused,
        "paused_until": display.preferences.pause_end_s if winners["paused"].source == COMMAND else None,
        "asleep": actuators.asleep,
        "zone": wish.zone if wish else None,
        "flag": wish.flag if wish else None,
        "reason": "; ".join(
            (_reason(display), *_winners(display) * (automation.any or _follows_desktop(display)))
        ),
        "writes_today": loop.ledger.writes_on(day),
        "writes_per_day": loop.budget.writes_per_day if loop.budget else None,
        "preset": _preset(display, automation),
        "set_by": {key: winners[setting].source for setting, (key, _) in _SETTINGS.items()},
        "oled": pair.oled,
        "hdr": pair.hdr,
        "hints": [OLED_HINT] * (pair.oled and display.mode_name != "oled"),
        "problems": problems(display),
    }


def problems(display: Display) -> list[str]:
    """The missing abilities. Those with one cause share a line."""
    causes = {
        "no backlight control": display.actuators.backlight_problem,
        "no ramp": display.actuators.ramp_problem,
        "no capture": display.eye.problem,
        "backlight shared": sharing.cause if (sharing := display.desktop.sharing) else "",
        "sensor dropped": display.sensor.problem if display.sensor else "",
        "ceiling out of reach": f"the display has dimmed to at most {display.panel.high_nits:.0f} cd/m²"
        * display.falls_short,
    }
    return [
        f"{' and '.join(lack for lack in causes if causes[lack] == cause)}: {cause}"
        for cause in dict.fromkeys(filter(None, causes.values()))
    ]


def miss(display: Display) -> str:
    """Why the light has come to rest away from its wish, for want of a control; else empty."""
    actuators, panel = display.actuators, display.panel
    sharing, target = display.desktop.sharing, actuators.loop.target
    if (
        target is None
        or actuators.resting
        or not display.settled
        or (actuators.loop.can_write and not sharing)
    ):
        return ""
    reachable_nits = min(target.white_nits, panel.white_nits(panel.max_code, display.tint))
    if abs(actuators.loop.white_nits - reachable_nits) <= _NOTICEABLE * reachable_nits:
        return ""
    return actuators.backlight_problem or (sharing.cause if sharing else "")


def _follows_desktop(display: Display) -> bool:
    return any(claim.source in (AMBIENT, NIGHT_LIGHT) for claim in display.preferences.winners.values())


def _is_tinted_unseen(display: Display) -> bool:
    """By a night light that no ramp of ours stands in for, as in HDR."""
    return display.actuators.loop.gains is None and bool(display.desktop.requests.night_kelvin)


def _preset(display: Display, automation: AutomationConfig) -> str | None:
    """The one that sets the most, of those whose values are all in force."""
    winners, high_nits = display.preferences.winners, display.optics.calibrated.high_nits

    def holds(setting: str, value: Any) -> bool:
        if setting == "ceiling_nits":
            return abs(clamp_ceiling(value, high_nits) - display.ceiling_nits) < 0.01
        return bool(value == (0 if winners[setting].source == NIGHT_LIGHT else winners[setting].value))

    sizes = {
        name: len(preset.values)
        for name, preset in automation.presets.items()
        if all(holds(*item) for item in preset.values.items())
    }
    return max(sizes, key=sizes.__getitem__, default=None)


def _winners(display: Display) -> list[str]:
    """Such as `ceiling, mode by rule (on battery)`. A command is named for ceiling and temperature only."""
    groups: dict[str, list[str]] = {}
    for setting, claim in display.preferences.winners.items():
        if claim.source in _SOURCES and (claim.source != COMMAND or setting in schedule.SETTINGS):
            who = _SOURCES[claim.source] + f" ({claim.label})" * bool(claim.label)
            groups.setdefault(who, []).append(_SETTINGS[setting][1])
    return [f"{', '.join(settings)} by {who}" for who, settings in groups.items()]


def _reason(display: Display) -> str:
    if display.actuators.resting:
        return "asleep" if display.actuators.asleep else "dimmed or switched off by another program"
    if display.wish is None:
        return "starting"
    loop, wish = display.actuators.loop, display.wish
    parts = [wish.reason]
    if display.dimming < 1 and loop.white_nits < wish.white_nits:
        parts.append("dimmed while you are idle")
    elif loop.refusal and loop.white_nits < wish.white_nits * 0.995:
        parts.append(f"not raised, as {loop.refusal}")
    elif loop.refusal and not (wish.heading_nits and loop.gains):
        parts.append(f"{'not dimmed' if loop.gains is None else 'dimmed by the ramp'}, as {loop.refusal}")
    elif display.settled and loop.white_nits < wish.white_nits * (1 - _NOTICEABLE):
        held = display.desktop.sharing and loop.code < loop.panel.max_code
        parts.append("the desktop holds the backlight lower" if held else "the backlight gives no more")
    elif display.settled and loop.white_nits > wish.white_nits * (1 + _NOTICEABLE) and loop.gains is None:
        parts.append("less light needs a ramp")
    if display.pair.output and display.pair.output.refused:
        parts.append(display.pair.output.why_no_capture)
    if display.desktop.requests.dims_unseen:
        parts.append("the desktop's own dimming takes light that is not counted")
    if _is_tinted_unseen(display):
        parts.append("the desktop's night light takes light that is not counted")
    elif display.kelvin and loop.gains is None:
        parts.append("the colour temperature needs a ramp")
    if display.curve_name != "native" and loop.gains is None:
        parts.append("the curve needs a ramp")
    elif display.curve_name != "native" and display.panel.response is None:
        parts.append("the curve is an estimate until the display is calibrated")
    return "; ".join(parts)
