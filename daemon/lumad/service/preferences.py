"""One display's settings as they are in force: gathers every claim, and asks `precedence` who wins."""

from dataclasses import replace
from functools import partial

from lumad.automation import ambient, precedence
from lumad.automation.precedence import AMBIENT, COMMAND, CONFIG, NIGHT_LIGHT, RULE, Claim, Claims, Situation
from lumad.control.target import Target
from lumad.light.panel import Panel
from lumad.modes import MODES
from lumad.service.config import DisplayConfig
from lumad.service.context import Context
from lumad.service.desktop_inputs import DesktopInputs
from lumad.service.join import Pair
from lumad.service.state import NOT_PAUSED, UNTIL_RESUMED, State
from lumad.values import clamp_ceiling

_AMBIENT_HEADROOM = 1.25  # so that a dawn or a dusk costs a monitor a few writes, and not one for each code


class Preferences:
    def __init__(self, context: Context, desktop: DesktopInputs) -> None:
        self.winners: Claims = {}
        self.situation = Situation()
        self.pause_end_s: float | None = None  # by the wall clock
        self._context = context
        self._desktop = desktop

    def update(
        self, pair: Pair, config: DisplayConfig, first_nits: float, high_nits: float, frozen: bool
    ) -> None:
        """`frozen` keeps the automatic sources where they were."""
        context = self._context
        now_s, choice = context.automatic.wall_s(), context.state.choice_for(pair.id)
        until_s = choice.paused_until_s
        self.pause_end_s = until_s if until_s and until_s > now_s else None
        paused = None  # a pause that has run out is no command any more
        if self.pause_end_s or until_s in (UNTIL_RESUMED, NOT_PAUSED):
            paused = until_s != NOT_PAUSED
        chosen = {
            "ceiling_nits": (choice.ceiling_nits, choice.ceiling_set_s),
            "kelvin": (choice.kelvin, choice.kelvin_set_s),
            "mode": (choice.mode if choice.mode in MODES else None, choice.mode_set_s),
            "curve": (choice.curve, choice.curve_set_s),
            "paused": (paused, choice.pause_set_s),
        }
        # A command from the future is from before the clock was put right, and must not win for years.
        commands = {
            setting: Claim(COMMAND, value, set_s if set_s and set_s <= now_s + 1 else 0)
            for setting, (value, set_s) in chosen.items()
            if value is not None
        }
        if frozen:
            self.situation = replace(self.situation, night_kelvin=0)
        else:
            chosen_ceiling = commands.get("ceiling_nits", Claim(CONFIG, first_nits))
            by_desktop = self._desktop.ambient.claim(chosen_ceiling, high_nits)
            self.situation = replace(
                context.automatic.situation(pair.names),
                desktop_ceiling=None if context.config.automation.ambient else by_desktop,
                night_kelvin=self._desktop.requests.night_kelvin,
            )
        settings = context.config.automation.ambient if self.situation.room else None
        nits_at = partial(
            ambient.ceiling_nits,
            (settings or ambient.AmbientSettings).curve,
            context.state.lessons_for(pair.id),
        )
        defaults = dict(
            zip(chosen, (first_nits, config.kelvin, config.mode, config.curve.name, False), strict=True)
        )
        self.winners = precedence.resolve(commands, self.situation, nits_at, defaults)

    def ceiling_nits(self, high_nits: float, coarse: bool) -> float:
        claim = self.winners["ceiling_nits"]
        return clamp_ceiling(claim.coarse if coarse and claim.ends else claim.value, high_nits)

    def shaped(self, target: Target, panel: Panel, has_ramp: bool) -> Target:
        """For a backlight that wears: it is written once for a slow change, which the ramp makes."""
        curve = self.winners["curve"]
        fixed = curve.value == "gsdf" and curve.source != RULE
        ceiling, kelvin = self.winners["ceiling_nits"], self.winners["kelvin"]
        by_desktop = self._desktop.follows_room or kelvin.source == NIGHT_LIGHT
        if fixed or not (by_desktop or self._context.config.automation.moves_the_ceiling):
            return target
        target = replace(target, roams=True)
        if ceiling.source == AMBIENT or kelvin.source == NIGHT_LIGHT:
            target = replace(target, headroom=max(target.headroom, _AMBIENT_HEADROOM))
        if not has_ramp or not (ceiling.ends or kelvin.ends):
            return target
        ends = zip(ceiling.ends or [ceiling.value] * 2, kelvin.ends or [kelvin.value] * 2, strict=True)
        most_nits = max(nits / panel.primaries.luminance(panel.tint(each)) for nits, each in ends)
        room = max(most_nits * panel.primaries.luminance(target.tint) / target.ceiling_nits, 1)
        return replace(target, reach_nits=(target.reach_nits or target.white_nits) * room, slow=True)


def teach(state: State, key: str, situation: Situation, nits: float) -> None:
    """A ceiling that corrects ambient light teaches it. `key` is a display's id, or stands for all."""
    if situation.room and precedence.follows_the_room(situation) and state.choice_for(key).curve != "gsdf":
        state.teach(key, situation.room.to_lux, nits)
