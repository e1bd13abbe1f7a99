"""One display: from the user's choices and the picture to a target for its actuators."""

from collections.abc import Callable
from dataclasses import replace

from lumad.automation.precedence import CONFIG, Situation
from lumad.calibration.record import Calibration
from lumad.control.budget import DIMMING_PACE_S, SPENT, TOO_SOON
from lumad.control.steering import HEADROOM
from lumad.control.target import Target
from lumad.light.colour import NEUTRAL, Gains
from lumad.light.panel import Panel
from lumad.modes.wish import Abilities, Look, Settings, Wish
from lumad.service import panels, preferences
from lumad.service.actuators import Actuators
from lumad.service.adaptation import Adaptation
from lumad.service.config import DisplayConfig
from lumad.service.context import Context
from lumad.service.desktop_inputs import DesktopInputs
from lumad.service.eye import Eye
from lumad.service.holding import Holding, held_wish
from lumad.service.join import Pair
from lumad.service.optics import Optics
from lumad.service.preferences import Preferences
from lumad.service.runtime import Alarm
from lumad.service.sensor_loop import SensorLoop
from lumad.service.state import Choice
from lumad.values import CeilingChange, clamp_ceiling

_RETRIES_S: dict[str | None, float] = {TOO_SOON: DIMMING_PACE_S, SPENT: 600.0}
_SHORT, _SHORT_NO_MORE = 0.98, 0.99  # the shares of the ceiling at which a warning begins and ends


class Display:
    def __init__(self, context: Context, pair: Pair) -> None:
        self.pair = pair
        self.config = context.config.for_display(pair.names)
        self.wish: Wish | None = None
        self.steps: list[CeilingChange] = []  # that wait for a reading of the backlight
        self.eye = Eye(context.runtime, self._on_picture)
        self.hold: Holding | None = None
        self.falls_short = False  # it has aged, and can no longer reach its ceiling
        self._context = context
        self.optics = Optics(panels.estimate(pair, self.config))
        self.optics.calibrate(self._calibration)
        self.actuators = Actuators(context, pair.record_id, self.optics, self.config.budget, self)
        self.desktop = DesktopInputs(context, self.actuators, self)
        self.sensor = self._new_sensor()
        self._basis: Settings | None = None  # of the last decision, while only frames can alter it
        self._backdate: tuple[float, Situation] | None = None
        self.preferences = Preferences(context, self.desktop)
        self._update_preferences()
        self._adaptation = Adaptation(context.runtime, self.mode_name, self._on_picture)
        self._commanded = self._decided_owing = False
        self._pause_end = Alarm(context.runtime, self.decide)
        self._pace_end = Alarm(context.runtime, self._retry)

    @property
    def panel(self) -> Panel:
        return self.optics.panel

    @property
    def ceiling_nits(self) -> float:
        loop = self.actuators.loop
        coarse = loop.budget is not None and loop.gains is None
        return self.preferences.ceiling_nits(self.optics.calibrated.high_nits, coarse)

    @property
    def mode_name(self) -> str:
        refused = self.pair.output is not None and self.pair.output.refused
        return "fixed" if refused else str(self.preferences.winners["mode"].value)

    @property
    def kelvin(self) -> int:
        return int(self.preferences.winners["kelvin"].value)

    @property
    def curve_name(self) -> str:
        return "gsdf" if self.hold and self.hold.trial else str(self.preferences.winners["curve"].value)

    @property
    def tint(self) -> Gains:
        return NEUTRAL if self.actuators.loop.gains is None else self.panel.tint(self.kelvin)

    @property
    def paused(self) -> bool:
        return bool(self.preferences.winners["paused"].value)

    @property
    def dimming(self) -> float:
        """The desktop's idle dimming, which must not alter a picture that is read or measured."""
        return 1.0 if self.hold or self.curve_name == "gsdf" else self.desktop.requests.dimming

    @property
    def settled(self) -> bool:
        loop = self.actuators.loop
        gliding = loop.budget is None and loop.target and loop.target.gliding  # a sensor may never catch up
        sensed = not self.sensor or self.sensor.settled or bool(gliding)
        return self.actuators.resting or (self.actuators.settled and not self._waiting and sensed)

    def attach(self, pair: Pair, why_no_output: str, plugged: bool) -> None:
        """Take up the controls that this display now has."""
        self.pair = pair
        monitor, output = pair.monitor, pair.output
        if not self.config.backlight:
            backlight, why_not = None, "the config turns it off"
        else:
            backlight = pair.backlight
            why_not = monitor.why_no_backlight if monitor else "the kernel lists no monitor for this output"
        self.desktop.use(output)
        self._update_preferences()
        self.actuators.use_backlight(backlight, why_not, output, plugged)
        self.eye.use(output.capture if output else None, output.why_no_capture if output else why_no_output)
        self.eye.want(self._look)
        self.actuators.use_ramp(
            output.ramp if output else None, output.why_no_ramp if output else why_no_output
        )
        self.decide()

    def command(self, overrule: bool = False) -> None:
        """The user's choices have changed. `overrule` if they name a ceiling outright."""
        self._commanded, self._adaptation.by_hand, self._backdate = True, None, None
        if self.sensor:
            self.sensor.commanded()
        if overrule:
            self.steps.clear()
            self.desktop.shared_backlight.allow_a_write()
        if self.actuators.backlight:
            self.actuators.backlight.commanded(overrule)
        self.decide()

    def reconfigure(self, config: DisplayConfig) -> None:
        """`attach` follows."""
        before, self.config = self.config, config
        self.optics.estimate_anew(panels.estimate(self.pair, config))
        if config.sensor != before.sensor:
            if self.sensor:
                self.sensor.rest()
            self.optics.age(1.0)
            self.sensor = self._new_sensor()
        self.actuators.use_budget(config.budget)
        self._adaptation.restart()
        self.command()

    def situation_changed(self) -> None:
        preferences, backlight = self.preferences, self.actuators.backlight
        nits, since_s, situation = (
            self.ceiling_nits,
            preferences.winners["ceiling_nits"].since_s,
            preferences.situation,
        )
        self._update_preferences()
        if self.ceiling_nits != nits:
            self._adaptation.by_hand = None
        # Nothing tells of a change in a monitor's menu. One that is found now was made before this.
        claim = preferences.winners["ceiling_nits"]
        if claim.since_s > since_s and backlight and self.actuators.loop.budget:
            self._backdate = self._backdate or (claim.since_s - 0.001, situation)
            backlight.link.check()
        self.decide()

    def set_hold(self, hold: Holding | None) -> None:
        before, self.hold = self.hold and self.hold.trial, hold
        self.optics.raw = hold is not None and hold.code is not None
        if hold and hold.trial:
            self.optics.calibrate(hold.trial)
            self.optics.age(1.0)
        elif before:
            self.optics.calibrate(self._calibration)
            self.optics.age(self.sensor.ageing if self.sensor else 1.0)
        self.command(overrule=True)

    def recalibrated(self) -> None:
        self.optics.calibrate(self._calibration)
        if self.sensor:
            self.sensor.restart()
        self.command(overrule=True)

    def stepped(self) -> None:
        if self.sensor and self.hold and self.hold.on_the_bench:
            self.sensor.rest()
        elif self.sensor:
            self.sensor.follow()
        loop = self.actuators.loop
        # With no ramp to make the change meanwhile, an automatic ceiling must get its write in the end.
        retry_s = (
            _RETRIES_S.get(loop.refusal) if loop.gains is None and loop.target and loop.target.roams else None
        )
        if retry_s and not self._pace_end.pending:
            self._pace_end.set(retry_s)
        if not self.actuators.checking:
            self._backdate = None
        if self._decided_owing and not self.actuators.loop.write_owed:  # the mode may have the backlight back
            self.decide()

    def user_set(self, nits: float, target: Target) -> None:
        """The ceiling becomes that at which the mode would have wished for this light."""
        by_hand = self._adaptation.by_hand
        share = by_hand[1] if by_hand else target.white_nits / target.ceiling_nits
        ceiling_nits = clamp_ceiling(nits / share, self.panel.high_nits)
        over = nits > ceiling_nits * share * 1.001
        # Under a boost, more backlight than the ceiling needs is no more light.
        by_hand = (min(nits, ceiling_nits), share) if over and not target.compensate else None
        self._adaptation.by_hand = by_hand
        self._choose_ceiling(ceiling_nits)
        self.backlight_set()
        self.decide()

    def room_changed(self, factor: float) -> None:
        """Where a rule holds the ceiling against the room, the backlight may have to come back."""
        nits = self.ceiling_nits
        self.desktop.ambient.scale(factor, self._context.automatic.wall_s())
        self._update_preferences()
        if self.ceiling_nits == nits:
            self.desktop.shared_backlight.allow_a_write()
        else:
            self.backlight_set()
        self.decide()

    def room_asked(self, nits: float) -> None:
        self.room_changed(clamp_ceiling(nits, self.panel.high_nits) / self.ceiling_nits)

    def backlight_set(self) -> None:
        self.desktop.shared_backlight.serve(self.ceiling_nits, self.tint)

    def ceiling_asked(self, nits: float) -> None:
        self._backdate = None
        self._choose_ceiling(clamp_ceiling(nits, self.panel.high_nits))
        self.command(overrule=True)

    def give_way(self) -> None:
        """HDR has been switched, and other controls take over. A laptop's backlight may act in HDR too."""
        if self.preferences.winners["ceiling_nits"].source == CONFIG:  # it follows from this backlight alone
            self._context.state.choose(self.pair.id, Choice(ceiling_nits=self.ceiling_nits))
        if self.actuators.loop.budget or self.pair.hdr:
            self.close()
        else:
            self.stop(lambda: None)

    def decide(self) -> None:
        now, self._basis = self._context.runtime.now(), None
        self._update_preferences()
        self._adaptation.begin(self.mode_name, has_picture=self.eye.statistics is not None)
        self._pause_end.cancel()
        if until_s := self.preferences.pause_end_s:
            self._pause_end.set(until_s - now.wall_s)
        self.eye.want(self._look)
        while self.steps and not (self.actuators.waiting or self.actuators.checking):
            high_nits = self.panel.high_nits
            self._choose_ceiling(
                clamp_ceiling(self.steps.pop(0).asked_nits(self.ceiling_nits, high_nits), high_nits)
            )
            self._commanded, self._adaptation.by_hand = True, None
        self.optics.choose_curve(replace(self.config.curve, name=self.curve_name), self.config.ambient_is_set)
        self._decided_owing = self.actuators.loop.write_owed
        if self.actuators.resting:
            self.actuators.drop_boost()
        if self._waiting or self.actuators.resting:
            self.stepped()
            self._context.on_status()
            return
        former_dimming = self.desktop.requests.former_dimming
        if former_dimming < 1 and self.preferences.winners["ceiling_nits"].source == CONFIG:
            self._choose_ceiling(clamp_ceiling(self.ceiling_nits * former_dimming, self.panel.high_nits))
        settings = Settings(self.ceiling_nits, self.config.modes, self._abilities)
        self.wish = held_wish(self.hold, self.curve_name, self.paused, settings.ceiling_nits, self.panel)
        if self.wish is None:
            self.wish = self._adaptation.wish(self.eye.statistics, settings, now.steady_s)
            self._basis = settings if self.eye.statistics and not self.eye.problem else None
        self._aim(self.wish, settings, now.steady_s)
        self.desktop.move_slider(settings.ceiling_nits, self.pair.internal)
        self._warn_if_short()

    def close(self) -> None:
        """The display is gone."""
        self._rest()
        self.actuators.close()

    def stop(self, done: Callable[[], None]) -> None:
        """The service is ending."""
        self._rest()
        self.actuators.stop(done)

    @property
    def _calibration(self) -> Calibration | None:
        """It was measured in SDR, and says nothing of the light in HDR."""
        return None if self.pair.hdr else self._context.state.calibration_for(self.pair.id)

    @property
    def _waiting(self) -> bool:
        return self.actuators.waiting or self.eye.waiting or self._context.automatic.waiting

    @property
    def _look(self) -> Look:
        held = self.paused or self.hold is not None or self.curve_name == "gsdf"
        return Look.NONE if held or self.actuators.asleep else self._adaptation.look(self._abilities)

    @property
    def _abilities(self) -> Abilities:
        loop = self.actuators.loop
        has_backlight, wears = loop.can_write and not loop.write_owed, loop.budget is not None
        has_backlight &= self.desktop.sharing is None
        return Abilities(loop.gains is not None, has_backlight, wears, self.pair.oled, self.optics.gamma)

    def _aim(self, wish: Wish, settings: Settings, now_s: float) -> None:
        commanded, self._commanded = self._commanded, False
        headroom = HEADROOM if self.sensor and self.sensor.steers else 1.0
        code = self.sensor.probe_code if self.sensor else None
        code = self.hold.code if self.hold and self.hold.on_the_bench else code
        target = Target(wish.white_nits, settings.ceiling_nits, self.tint, headroom, code)
        target = self._adaptation.shaped(target, wish, settings.display, now_s)
        if self.actuators.loop.budget:
            target = self.preferences.shaped(target, self.panel, settings.display.has_ramp)
        self.actuators.aim(self.desktop.shaped(target, self.dimming), commanded)

    def _choose_ceiling(self, nits: float) -> None:
        context = self._context
        at_s, situation = self._backdate or (context.automatic.wall_s(), self.preferences.situation)
        context.state.choose(self.pair.id, Choice(ceiling_nits=nits).made_at(at_s))
        preferences.teach(context.state, self.pair.id, situation, nits)
        self._update_preferences()
        self._context.saving.now_if_free()

    def _update_preferences(self) -> None:
        """With no other, the ceiling is the brightness that the display had when it was first found."""
        panel, record = self.optics.calibrated, self.actuators.record
        first_nits = panel.white_nits((record.first_share if record else 1.0) * panel.max_code)
        self.preferences.update(
            self.pair, self.config, first_nits, panel.high_nits, frozen=self.hold is not None
        )

    def _new_sensor(self) -> SensorLoop | None:
        if self.config.sensor is None or self.pair.hdr:
            return None
        return SensorLoop(
            self._context, self.pair.id, self.config.sensor, self.optics, self.actuators, self._on_sensed
        )

    def _retry(self) -> None:
        self.actuators.loop.reconsider()
        self.decide()

    def _on_sensed(self) -> None:
        loop = self.actuators.loop
        if self.sensor and self.sensor.after_command and loop.target:
            self._commanded |= self.optics.panel != loop.panel or self.sensor.probe_code != loop.target.code
        self.decide()

    def _warn_if_short(self) -> None:
        """Only ageing counts: a ceiling over the range, or one that a tint spoils, is said elsewhere."""
        was_short, nits = self.falls_short, self.ceiling_nits
        self.falls_short = self.panel.high_nits < nits * (_SHORT_NO_MORE if was_short else _SHORT)
        if self.falls_short and not was_short:
            body = f"{self.pair.name} on {self.pair.connector} has dimmed, and cannot give {nits:.0f} cd/m²."
            self._context.notify("A display can no longer reach its ceiling", body)

    def _on_picture(self) -> None:
        """Most frames change nothing, and then cost only the mode's own step."""
        actuators, before, statistics = self.actuators, self.wish, self.eye.statistics
        if (
            self._basis
            and before
            and statistics
            and not (actuators.resting or self._waiting or self.eye.problem)
        ):
            now_s = self._context.runtime.now().steady_s
            self.wish = wish = self._adaptation.wish(statistics, self._basis, now_s)
            if not wish.acts_like(before) or self._adaptation.awaits_a_frame:
                self._aim(wish, self._basis, now_s)
        else:
            self.decide()
        if actuators.ramp:
            actuators.ramp.glance()

    def _rest(self) -> None:
        self.desktop.close()
        self.eye.want(Look.NONE)
        self._adaptation.rest()
        if self.sensor:
            self.sensor.rest()
        self._pause_end.cancel()
        self._pace_end.cancel()
