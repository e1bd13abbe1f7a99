"""A display's settings as they are in force: gathers every claim, and asks `precedence` who wins."""

from dataclasses import replace
from functools import partial

from lumad.automation import ambient, precedence
from lumad.automation.precedence import AMBIENT, COMMAND, CONFIG, NIGHT_LIGHT, RULE, Claim, Claims, Situation
from lumad.config.keys import DisplayConfig
from lumad.control.target import Target
from lumad.display.effects import Agenda, StoreChoice
from lumad.display.events import Inputs
from lumad.display.parts.desktop import DesktopLink
from lumad.display.parts.panel_model import PanelModel
from lumad.light.panel import Panel
from lumad.modes import MODES
from lumad.store.records import NOT_PAUSED, UNTIL_RESUMED, Choice

_AMBIENT_HEADROOM = 1.25  # so that a dawn or a dusk costs a monitor a few writes, and not one for each code


class Preferences:
    def __init__(self, agenda: Agenda, inputs: Inputs, desktop: DesktopLink, model: PanelModel) -> None:
        self.inputs = inputs
        self.winners: Claims = {}
        self.situation = Situation()  # as the inputs have it, with the desktop's part
        self.pause_end_s: float | None = None  # by the wall clock
        self._agenda = agenda
        self._desktop = desktop
        self._model = model
        self._backdate: tuple[float, Situation] | None = None

    @property
    def ceiling(self) -> Claim:
        return self.winners["ceiling_nits"]

    def hear(self, inputs: Inputs) -> None:
        self.inputs = inputs

    def resolve(self, config: DisplayConfig, frozen: bool) -> None:
        """Find the winner of each setting. `frozen` keeps the automatic sources where they were."""
        inputs, first_nits, commands = self.inputs, self._model.first_nits, self._commands()
        own_ambient = inputs.automation.ambient
        if frozen:
            self.situation = replace(self.situation, night_kelvin=0)
        else:
            chosen = commands.get("ceiling_nits", Claim(CONFIG, first_nits))
            by_desktop = self._desktop.ambient.claim(chosen, self._model.calibrated.high_nits)
            self.situation = replace(
                inputs.situation,
                desktop_ceiling=None if own_ambient else by_desktop,
                night_kelvin=self._desktop.requests.night_kelvin,
            )
        nits_at = partial(
            ambient.ceiling_nits, (own_ambient or ambient.AmbientSettings).curve, inputs.lessons
        )
        defaults = {"kelvin": config.kelvin, "mode": config.mode, "curve": config.curve.name, "paused": False}
        self.winners = precedence.resolve(
            commands, self.situation, nits_at, {"ceiling_nits": first_nits, **defaults}
        )

    def backdate(self, situation: Situation) -> None:
        """Count a ceiling that the next read finds in the monitor as set before the present claim."""
        self._backdate = self._backdate or (self.ceiling.since_s - 0.001, situation)

    def end_backdating(self) -> None:
        self._backdate = None

    def choose_ceiling(self, nits: float) -> None:
        """Make this the user's choice. A ceiling that corrects ambient light also teaches it."""
        at_s, situation = self._backdate or (self._agenda.now.wall_s, self.situation)
        inputs, change = self.inputs, Choice(ceiling_nits=nits).made_at(at_s)
        lux = precedence.lux_to_learn(situation, inputs.choice.curve)
        lessons = None if lux is None else ambient.taught(inputs.lessons, lux, nits)
        self.inputs = replace(inputs, choice=change.over(inputs.choice), lessons=lessons or inputs.lessons)
        self._agenda.add(StoreChoice(change, lessons))

    def shaped(self, target: Target, panel: Panel, has_ramp: bool) -> Target:
        """A backlight that wears is written once for a slow change, and the ramp then makes that change."""
        ceiling, kelvin, curve = self.ceiling, self.winners["kelvin"], self.winners["curve"]
        fixed = curve.value == "gsdf" and curve.source != RULE
        by_desktop = self._desktop.follows_room or kelvin.source == NIGHT_LIGHT
        if fixed or not (by_desktop or self.inputs.automation.moves_the_ceiling):
            return target
        target = target._replace(roams=True)
        if ceiling.source == AMBIENT or kelvin.source == NIGHT_LIGHT:
            target = target._replace(headroom=max(target.headroom, _AMBIENT_HEADROOM))
        if not has_ramp or not (ceiling.ends or kelvin.ends):
            return target
        ends = zip(ceiling.ends or [ceiling.value] * 2, kelvin.ends or [kelvin.value] * 2, strict=True)
        most_nits = max(nits / panel.primaries.luminance(panel.tint(each)) for nits, each in ends)
        room = max(most_nits * panel.primaries.luminance(target.tint) / target.ceiling_nits, 1)
        return target._replace(reach_nits=(target.reach_nits or target.white_nits) * room, slow=True)

    def _commands(self) -> Claims:
        choice, now_s = self.inputs.choice, self._agenda.now.wall_s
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
        return {
            setting: Claim(COMMAND, value, set_s if set_s and set_s <= now_s + 1 else 0)
            for setting, (value, set_s) in chosen.items()
            if value is not None
        }
