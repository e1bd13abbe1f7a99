"""What a display has to say of itself: its status, why its light is what it is, and what it lacks."""

from typing import Any

from lumad import inputs
from lumad.automation.precedence import COMMAND, NIGHT_LIGHT, Claim
from lumad.display import input_names
from lumad.display.state import Display
from lumad.light import LEAST_WHITE_NITS
from lumad.monitor_controls import CONTRAST, contrast_hint
from lumad.settings import CEILING, PAUSE, SCHEDULED, SETTINGS, Setting
from lumad.values import clamp_ceiling
from lumadrivers.errors import Asleep, SwitchedAway
from lumadrivers.problems import Kind, Problem, Why

OLED_HINT = "this is an OLED panel: mode `oled` evens out its wear, at the price of a lifted black"
_UNREAD_HINT = "its readings mean nothing: if its light follows lumad, set `read_back = false` for it"
_RESET_HINT = (
    'its brightness was set to full from outside: if not by you, set `outside_changes = "undo"` for it'
)
_AWAY_HINT = "if it does show this computer, set `own_input` or `input_read_back = false` for it"
_KIN_HINT = "it has two cables and one backlight, which follows the brighter picture"
_NOTICEABLE = 0.05  # the share by which the light may miss its wish before it is said


def status(display: Display, day: int) -> dict[str, Any]:
    """The keys are those of api.DISPLAY_FIELDS, but for `verify_due` and `night`, which the desk adds."""
    hardware, panel, wish = display.hardware, display.model.panel, display.mode.wish
    contact = display.backlight.contact
    backlight, ramp, winners = display.backlight, display.ramp, display.preferences.winners
    reasons, named_winners = _reasons(display), _named_winners(display)
    shared = display.desktop.sharing is not None  # in HDR, the desktop does not tell of its own changes
    shown, named = display.other_inputs.input, input_names.named(display)
    found: dict[str, Any] = {
        **{each.key: winners[each.name].value for each in SETTINGS},  # some are given more exactly below
        "id": hardware.id,
        "connector": hardware.connector,
        "output": hardware.output,
        "name": hardware.name,
        "label": display.config.label or None,
        "internal": hardware.internal,
        "control": contact.kind.control if contact.kind and not contact.fault else "none",
        "ramp": ramp.kind.method if ramp.kind and ramp.gains else "none",
        "capture": display.capture.method,
        "max": round(display.ceiling_nits, 2),
        "brightness": round(display.brightness_nits, 2),
        "luminance": round(display.white_nits * ramp.toning.tone.white_share(display.model.gamma), 2),
        "range": [round(panel.low_nits, 2), round(panel.high_nits, 2)],
        "source": panel.source.value,
        "estimated": panel.estimated
        or _is_tinted_unseen(display)
        or display.desktop.requests.dims_unseen
        or hardware.saves_power
        or (hardware.hdr and shared)
        or _is_backlight_unknown(display),
        "backlight": round(100 * backlight.code / panel.max_code, 2) if backlight.answers else None,
        "mode": display.mode_name,
        "curve": display.curve_name,
        "paused_until": display.preferences.pause_end_s if winners[PAUSE.name].source == COMMAND else None,
        "asleep": display.dark,
        "zone": wish.zone if wish else None,
        "flag": wish.flag if wish else None,
        "reason": "; ".join((*reasons.values(), *_who_wins(named_winners))),
        "reason_parts": list(reasons.values()),
        "reason_kinds": list(reasons),
        "winner_labels": {each.key: claim.label for each, claim in named_winners.items()},
        "writes_today": backlight.ledger.writes_on(day),
        "writes_per_day": backlight.budget.writes_per_day if backlight.budget else None,
        "preset": _preset(display),
        "set_by": {each.key: winners[each.name].source for each in SETTINGS},
        "oled": hardware.oled,
        "hdr": hardware.hdr,
        "wish": round(wish.white_nits, 2) if wish and not (display.resting or display.waiting) else None,
        "hindrance": wish.hindrance or None if wish else None,
        "asked": round(display.preferences.ceiling.value, 2),
        "obstacle": _obstacle(display) or None,
        "backlight_codes": _codes(display) if backlight.answers else [],
        "learnt": _learnt(display),
        "has_ddc": hardware.has_ddc,
        "input": inputs.name_of(shown, named) if shown else None,
        "inputs": inputs.names_of(input_names.allowed(display), named),
        "switched_away": (display.learnt.record.switched_away or backlight.shown.gone) and backlight.wears,
        **display.other_inputs.percents,
        CONTRAST.name: display.contrast.percent,  # which outlasts a restart
        "calibrated_contrast": display.calibrated_contrast,
        "held": display.hold is not None,
        "hints": _hints(display),
        **problem_keys(problems(display)),
    }
    if hint := contrast_hint(found):
        found |= {"estimated": True, "hints": [hint, *found["hints"]]}
    return found


def problem_keys(found: list[Problem]) -> dict[str, Any]:
    return {"problems": list(map(str, found)), "problem_details": [each._asdict() for each in found]}


def problems(display: Display) -> list[Problem]:
    """The missing abilities. Those with one cause share a line, which has the kind of the first."""
    dimmed = f"the display has dimmed to at most {display.model.panel.high_nits:.0f} cd/m²"
    lacks: dict[Problem, dict[Kind, str]] = {}
    for kind, lack, why in (
        (Kind.NO_BACKLIGHT, "no backlight control", display.backlight.contact.fault),
        (Kind.NO_RAMP, "no ramp", display.ramp.problem),
        (Kind.NO_CAPTURE, "no capture", display.capture.problem),
        (
            Kind.BACKLIGHT_SHARED,
            "backlight shared",
            display.desktop.sharing and display.desktop.sharing.cause,
        ),
        (Kind.SENSOR_DROPPED, "sensor dropped", _sensor_problem(display)),
        (Kind.CEILING_TOO_HIGH, "ceiling out of reach", dimmed * display.falls_short),
    ):
        if why:
            lacks.setdefault(Problem.of(why), {})[kind] = lack
    found = [why.leading_to(" and ".join(each.values()), next(iter(each))) for why, each in lacks.items()]
    return found + [
        Problem(each, kind=Kind.BAD_CONFIG) for each in input_names.left_out(display, for_now=False)
    ]


def miss(display: Display) -> str:
    """Why the light has come to rest away from its wish, for want of a control; else empty."""
    return _shortfall(display) if display.settled and not display.resting else ""


def _sensor_problem(display: Display) -> Why:
    if display.sensor and display.model.sensor_line is None:
        return Problem("the display was not calibrated with it", "run `lumactl calibrate`")
    return display.sensor.problem if display.sensor else ""


def _shortfall(display: Display) -> str:
    """Why the light cannot get to its wish. A ramp that is still on its way is counted as having arrived."""
    backlight, panel = display.backlight, display.model.panel
    sharing, target = display.desktop.sharing, backlight.target
    if target is None or (backlight.answers and not (sharing and display.settled)):
        return ""
    reachable_nits = min(target.white_nits, panel.white_nits(panel.top_code, display.tint))
    nits = panel.white_nits(backlight.code, display.tint)
    nits = min(nits, reachable_nits) if display.has_ramp else nits
    if abs(nits - reachable_nits) <= _NOTICEABLE * reachable_nits:
        return ""
    return str(backlight.contact.problem) or (sharing.cause if sharing else "")


def _obstacle(display: Display) -> str:
    """Why a command cannot bring the light to its wish now."""
    if display.dark:
        return "it is asleep, and gets the change when it wakes"
    if display.hold:
        return "another program is measuring it"
    if display.resting:
        return "another program has dimmed it or switched it off"
    return "" if display.waiting else _shortfall(display)


def _is_backlight_unknown(display: Display) -> bool:
    """The user may vouch for a backlight: by leaving it alone at full, by measuring it, or by its writes."""
    backlight, contact, config = display.backlight, display.backlight.contact, display.config
    if contact.problem:
        never_driven = not (contact.kind or backlight.stored.record)
        vouched = config.backlight is False or display.hardware.hdr
        return not (
            vouched or contact.fails_by(Asleep, SwitchedAway) or (never_driven and display.calibration)
        )
    if display.hardware.internal and backlight.answers and backlight.code < backlight.panel.floor_code:
        return True
    return contact.unread and (config.read_back or backlight.unsure) and not display.hardware.hdr


def _codes(display: Display) -> list[int]:
    """The darkest and the brightest, as the device counts."""
    panel, turned = display.model.panel, display.config.runs_backwards and not display.hardware.hdr
    return [panel.max_code - each if turned else each for each in (panel.lowest_code, panel.top_code)]


def _learnt(display: Display) -> list[str]:
    record, max_code = display.learnt.record, display.model.panel.max_code
    least, most = display.learnt.ends(max_code)
    top = "it goes dark over" if display.hardware.internal else "its brightness ends at"
    facts = {
        f"it has restarted {record.restarts} times just after a message": record.harmed,
        f"its brightness begins at code {least}, not at 0": least is not None,
        f"{top} code {most}, though it claims {max_code}": most is not None,
    }
    return [fact for fact, holds in facts.items() if holds]


def _hints(display: Display) -> list[str]:
    backlight, config = display.backlight, display.config
    unread = backlight.wears and backlight.contact.unread
    hints = {
        OLED_HINT: display.hardware.oled and display.mode_name != "oled",
        _UNREAD_HINT: unread and config.read_back and not display.desktop.sharing,
        _AWAY_HINT: backlight.shown.gone and backlight.answers,
        _KIN_HINT: bool(backlight.kin.joined),
        _RESET_HINT: backlight.wears and backlight.outside.jumped_to_full,
    }
    return [hint for hint, applies in hints.items() if applies] + input_names.left_out(display, for_now=True)


def _is_tinted_unseen(display: Display) -> bool:
    """True under a night light that no ramp of ours stands in for, as in HDR."""
    return not display.has_ramp and bool(display.desktop.requests.night_kelvin)


def _preset(display: Display) -> str | None:
    """Of the presets whose values are all in force, name the one that sets the most."""
    winners, high_nits = display.preferences.winners, display.model.calibrated.high_nits

    def holds(setting: str, value: Any) -> bool:
        if setting == CEILING.name:
            return abs(clamp_ceiling(value, high_nits) - display.ceiling_nits) < 0.01
        return bool(value == (0 if winners[setting].source == NIGHT_LIGHT else winners[setting].value))

    sizes = {
        name: len(preset)
        for name, preset in display.preferences.inputs.automation.presets.items()
        if all(holds(*item) for item in preset.items())
    }
    return max(sizes, key=sizes.__getitem__, default=None)


def _named_winners(display: Display) -> dict[Setting[Any], Claim]:
    """Those that the reason names. A command is named where a schedule could be."""
    claims = {each: display.preferences.winners[each.name] for each in SETTINGS}
    automatic = display.preferences.inputs.automation.any or any(each.automatic for each in claims.values())
    return {
        setting: claim
        for setting, claim in claims.items()
        if claim.automatic or (automatic and claim.source == COMMAND and setting in SCHEDULED)
    }


def _who_wins(claims: dict[Setting[Any], Claim]) -> list[str]:
    """Such as `ceiling, mode by rule (on battery)`."""
    groups: dict[str, list[str]] = {}
    for setting, claim in claims.items():
        groups.setdefault(claim.who, []).append(setting.noun)
    return [f"{', '.join(settings)} by {who}" for who, settings in groups.items()]


def _reasons(display: Display) -> dict[str, str]:
    """Each sentence under its kind, by which the window words it."""
    if display.dark:
        return {"asleep": "asleep"}
    if display.resting:
        return {"resting": "dimmed or switched off by another program"}
    if display.mode.wish is None:
        return {"starting": "starting"}
    backlight, wish, nits = display.backlight, display.mode.wish, display.white_nits
    parts = {_kind_of_wish(display): wish.reason}
    if (dim := display.preferences.dim) and dim.share < 1 and display.may_dim:
        made = display.ruled_share < 1 and (nits < wish.white_nits * 0.995 or not display.arrived)
        parts["rule"] = f"{'' if made else 'to be '}dimmed to {dim.share * 100:.3g} % by rule ({dim.label})"
    wish = wish._replace(white_nits=max(wish.white_nits * display.ruled_share, LEAST_WHITE_NITS))
    short_of_top = nits < wish.white_nits * (1 - _NOTICEABLE) and backlight.code < backlight.panel.top_code
    if backlight.shown.gone:
        pass  # which is reason enough for any light
    elif dim and display.may_dim and display.ruled_share != dim.share:
        parts["rule_needs_ramp"] = "that needs a ramp, as it would use up the monitor's writes"
    elif display.idle_share < 1 and nits < wish.white_nits:
        parts["idle"] = "dimmed while you are idle"
    elif display.battery_share < 1 and nits < wish.white_nits:
        parts["battery"] = (
            f"dimmed to {display.battery_share * 100:.0f} % on battery, by the desktop's settings"
        )
    elif display.mode.waits_for_cut and nits < wish.white_nits * (1 - _NOTICEABLE):
        parts["waits_for_cut"] = "the backlight rises with the next change of picture"
    elif display.trades.put_off and not backlight.refusal and short_of_top:
        parts["rises_in_steps"] = "the backlight rises in steps"
    elif backlight.refusal and nits < wish.white_nits * 0.995:
        parts["not_raised"] = f"not raised, as {backlight.refusal}"
    elif backlight.refusal and not (wish.heading_nits and display.has_ramp):
        if display.has_ramp:
            parts["dimmed_by_ramp"] = f"dimmed by the ramp, as {backlight.refusal}"
        else:
            parts["not_dimmed"] = f"not dimmed, as {backlight.refusal}"
    elif display.settled and nits < wish.white_nits * (1 - _NOTICEABLE):
        if display.desktop.sharing and backlight.code < backlight.panel.top_code:
            parts["desktop_holds"] = "the desktop holds the backlight lower"
        else:
            parts["no_more"] = "the backlight gives no more"
    elif display.settled and not display.has_ramp and nits > wish.white_nits * (1 + _NOTICEABLE):
        parts["no_less"] = "less light needs a ramp"
    if backlight.contact.fails_by(SwitchedAway):
        parts["switched_away"] = str(backlight.contact.problem)
    elif backlight.shown.gone:
        parts["switched_away"] = "the monitor shows another input, so its backlight is left alone"
    if display.hardware.capture_refused:
        parts["capture_refused"] = str(display.capture.problem)
    if display.desktop.requests.dims_unseen:
        parts["desktop_dims"] = "the desktop's own dimming takes light that is not counted"
    if display.hardware.saves_power:
        parts["panel_saves"] = "AMD's panel power saving takes light that is not counted"
    if _is_tinted_unseen(display):
        parts["desktop_tints"] = "the desktop's night light takes light that is not counted"
    elif display.kelvin and not display.has_ramp:
        parts["warmth_needs_ramp"] = "the colour temperature needs a ramp"
    if display.curve_name != "native" and not display.has_ramp:
        parts["curve_needs_ramp"] = "the curve needs a ramp"
    elif display.curve_name != "native" and display.model.panel.response is None:
        parts["curve_estimated"] = "the curve is an estimate until the display is calibrated"
    return parts


def _kind_of_wish(display: Display) -> str:
    """With `mode`, the status's other values say the rest."""
    statistics = display.capture.statistics
    if display.hold:
        return "held"
    if display.preferences.inputs.unrecorded:
        return "unsaved"
    if display.paused or display.curve_name == "gsdf" or display.mode_name == "fixed":
        return "mode"
    if display.mode.is_steady:
        return "steady"
    if statistics is None:
        return "no_picture" if display.capture.problem else "mode"
    return "film" if display.mode_name == "auto" and statistics.change.film else "mode"
