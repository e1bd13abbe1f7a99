"""Who sets each setting. This is the one place that decides it.

Of the automatic sources a rule comes first, then the schedule, then ambient light. A command beats that
source until the source next has something new to say. With neither, the config holds. And under the GSDF,
only commands count, and the rule that chose it. A desktop's automatic brightness counts as ambient light, and
its night light tints a white that is otherwise left as it is.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from lumad.automation.ambient import Room
from lumad.automation.schedule import Event, Stretch
from lumad.light import NATIVE_KELVIN

COMMAND, RULE, SCHEDULE, AMBIENT, CONFIG = "command", "rule", "schedule", "ambient", "config"
NIGHT_LIGHT = "night-light"


@dataclass(frozen=True)
class Claim:
    source: str
    value: Any
    since_s: float = 0.0  # by the wall clock
    label: str = ""
    ends: tuple[Any, Any] | None = None  # of a slow change that is under way
    coarse: Any = None  # the one of those to take, where it can only be changed in one step


Claims = Mapping[str, Claim]  # by setting: ceiling_nits, kelvin, mode, curve and paused


@dataclass(frozen=True)
class Situation:
    """What the automatic sources have to say."""

    rules: Sequence[Claims] = ()  # those that hold, in the config's order
    schedule: Mapping[str, Stretch] = field(default_factory=dict)
    room: Room | None = None
    desktop_ceiling: Claim | None = None  # by its automatic brightness
    night_kelvin: int = 0


def resolve(
    commands: Claims,
    situation: Situation,
    ambient_nits: Callable[[float], float],
    defaults: Mapping[str, Any],
) -> dict[str, Claim]:
    def winner(setting: str, situation: Situation) -> Claim:
        command = commands.get(setting)
        fallback = command or Claim(CONFIG, defaults[setting])

        def first(*claims: Claim | None) -> Claim:
            claim = next(filter(None, claims), fallback)
            return command if command and command.since_s >= claim.since_s else claim

        if ruled := next((rule[setting] for rule in situation.rules if setting in rule), None):
            return first(ruled)
        ambient = None
        if setting == "ceiling_nits":
            ambient = _ambient(situation.room, ambient_nits) or situation.desktop_ceiling
        stretch = situation.schedule.get(setting)
        if stretch is None:
            return first(ambient)
        # To be handed the ceiling is something new to say.
        handed = ambient and replace(ambient, since_s=max(ambient.since_s, stretch.present.start_s))
        present = first(_scheduled(stretch.present), handed)
        if stretch.progress == 1 or (command and command.since_s >= stretch.present.start_s):
            return present
        return _on_the_way(setting, first(_scheduled(stretch.before), ambient).value, present.value, stretch)

    curve = winner("curve", situation)
    if commands.get("curve", Claim(CONFIG, defaults["curve"])).value == "gsdf":
        situation = Situation()
    elif curve.value == "gsdf":
        situation = Situation([rule for rule in situation.rules if rule.get("curve") is curve])
    winners = {setting: winner(setting, situation) for setting in defaults}
    if (
        situation.night_kelvin
        and not winners["kelvin"].value
        and winners["kelvin"].source in (COMMAND, CONFIG)
    ):
        winners["kelvin"] = Claim(NIGHT_LIGHT, situation.night_kelvin)
    return winners


def lux_to_learn(situation: Situation, chosen_curve: str | None) -> float | None:
    """The room's light, if ambient light is the source that a new ceiling overrides and so learns from."""
    stretch = situation.schedule.get("ceiling_nits")
    ruled = any("ceiling_nits" in rule for rule in situation.rules)
    if situation.room is None or ruled or (stretch and _scheduled(stretch.present)) or chosen_curve == "gsdf":
        return None
    return situation.room.to_lux


def _scheduled(event: Event) -> Claim | None:
    return None if event.value is None else Claim(SCHEDULE, event.value, event.start_s, event.entry.label)


def _ambient(room: Room | None, nits_at: Callable[[float], float]) -> Claim | None:
    if room is None:
        return None
    claim = Claim(AMBIENT, nits_at(room.lux), room.since_s, f"{room.to_lux:.0f} lux")
    if room.from_lux == room.to_lux == room.lux:
        return claim
    return replace(claim, ends=(nits_at(room.from_lux), nits_at(room.to_lux)), coarse=nits_at(room.to_lux))


def _on_the_way(setting: str, start: Any, end: Any, stretch: Stretch) -> Claim:
    """In steps that look even: of the light's logarithm, and of the temperature's inverse."""
    progress, event = stretch.progress, stretch.present
    if start == end:
        return Claim(SCHEDULE, end, event.start_s, event.entry.label)
    if setting == "kelvin":
        value = round(1 / ((1 - progress) / (start or NATIVE_KELVIN) + progress / (end or NATIVE_KELVIN)))
    else:
        value = start * (end / start) ** progress
    coarse = start if progress < 0.5 else end
    return Claim(SCHEDULE, value, event.start_s, event.entry.label, (start, end), coarse)
