"""One display: from the user's choices and the picture to a target for its actuators, and its status."""

from collections.abc import Callable
from typing import Any

from lumad.control.loop import Target
from lumad.light.colour import NEUTRAL
from lumad.light.panel import Panel
from lumad.modes import MODES
from lumad.modes.wish import Settings, Wish
from lumad.service import panels
from lumad.service.actuators import Actuators
from lumad.service.context import Context
from lumad.service.eye import Eye
from lumad.service.join import Pair
from lumad.service.runtime import Alarm
from lumad.service.state import UNTIL_RESUMED, Choice
from lumad.values import CURVES, clamp_ceiling

_NOTICEABLE = 0.05  # the share by which the light may miss its wish before `status` says so


class Display:
    def __init__(self, context: Context, pair: Pair) -> None:
        self.pair = pair
        self.wish: Wish | None = None
        self._context = context
        self._config = context.config.for_display(pair.names)
        self._mode_name = self._chosen_mode
        self._mode = MODES[self._mode_name]()
        self._commanded = False
        self._eye = Eye(context.runtime, self.decide)
        self._pause_end = Alarm(context.runtime, self.decide)
        panel = panels.estimate(pair, self._config)
        self.actuators = Actuators(context, pair.id, panel, self._config.budget, self.decide)

    @property
    def panel(self) -> Panel:
        return self.actuators.loop.panel

    @property
    def ceiling_nits(self) -> float:
        """The user's, or else the brightness that the display had when it was first found."""
        panel, nits = self.panel, self._choice.ceiling_nits
        if nits is None:
            share = record.first_share if (record := self.actuators.record) else 1.0
            nits = panel.low_nits + share * (panel.high_nits - panel.low_nits)
        return clamp_ceiling(nits, panel.high_nits)

    @property
    def paused(self) -> bool:
        until_s = self._choice.paused_until_s
        return until_s == UNTIL_RESUMED or (until_s or 0) > self._context.runtime.now().wall_s

    @property
    def settled(self) -> bool:
        return not self._holding and self.actuators.loop.settled

    @property
    def miss(self) -> str:
        """Why the light has come to rest away from its wish, for want of a control; else empty."""
        if self.wish is None or not self.settled or self.actuators.loop.can_write:
            return ""
        white_nits = self.actuators.loop.white_nits
        reachable_nits = min(
            self.wish.white_nits, self.panel.white_nits(self.panel.max_code, self._target_tint)
        )
        if abs(white_nits - reachable_nits) <= _NOTICEABLE * reachable_nits:
            return ""
        return self.actuators.backlight_problem

    def attach(self, pair: Pair, why_no_output: str) -> None:
        """Take up the controls that this display now has."""
        self.pair = pair
        monitor, output = pair.monitor, pair.output
        if monitor:
            self.actuators.use_backlight(monitor.backlight, monitor.why_no_backlight)
        else:
            self.actuators.use_backlight(None, "the kernel lists no monitor for this output")
        self.actuators.use_ramp(
            output.ramp if output else None, output.why_no_ramp if output else why_no_output
        )
        self._eye.use(output.capture if output else None, output.why_no_capture if output else why_no_output)
        self.decide()

    def command(self) -> None:
        """The user's choices have changed."""
        self._commanded = True
        self.actuators.retry()
        self.decide()

    def decide(self) -> None:
        now, paused = self._context.runtime.now(), self.paused
        if self._chosen_mode != self._mode_name:
            self._mode_name = self._chosen_mode
            self._mode = MODES[self._mode_name]()
        self._pause_end.cancel()
        if paused and (until_s := self._choice.paused_until_s):
            self._pause_end.set(until_s - now.wall_s)
        self._eye.want(self._mode.watches_picture and not paused)
        if self._holding:
            self._context.on_status()
            return
        ceiling_nits = self.ceiling_nits
        if paused:
            self.wish = Wish(ceiling_nits, "paused: at the ceiling")
        else:
            settings = Settings(ceiling_nits, self._config.zones)
            self.wish = self._mode.step(self._eye.statistics, settings, now.steady_s)
        commanded, self._commanded = self._commanded, False
        self.actuators.aim(Target(self.wish.white_nits, ceiling_nits, self._target_tint), commanded)

    def close(self) -> None:
        """The display is gone."""
        self._rest()
        self.actuators.close()

    def stop(self, done: Callable[[], None]) -> None:
        """The service is ending."""
        self._rest()
        self.actuators.stop(done)

    def status(self) -> dict[str, Any]:
        """By the keys of api.DISPLAY_FIELDS."""
        pair, panel, loop, wish = self.pair, self.panel, self.actuators.loop, self.wish
        return {
            "id": pair.id,
            "connector": pair.connector,
            "output": pair.output.name if pair.output else None,
            "name": pair.name,
            "control": self.actuators.control,
            "ramp": self.actuators.ramp_method,
            "capture": self._eye.method,
            "max": round(self.ceiling_nits, 2),
            "luminance": round(loop.white_nits, 2),
            "range": [round(panel.low_nits, 2), round(panel.high_nits, 2)],
            "source": panel.source.value,
            "estimated": panel.source.estimated,
            "backlight": round(100 * loop.code / panel.max_code, 2) if loop.can_write else None,
            "mode": self._mode_name,
            "curve": CURVES[0],
            "temperature": self._kelvin,
            "paused": self.paused,
            "paused_until": self._choice.paused_until_s or None if self.paused else None,
            "zone": wish.zone if wish else None,
            "flag": wish.flag if wish else None,
            "reason": self._reason(),
            "writes_today": loop.ledger.writes_on(self._context.runtime.now().day),
            "writes_per_day": self._config.budget.writes_per_day,
            "problems": self.problems,
        }

    @property
    def problems(self) -> list[str]:
        """The missing abilities. Those with one cause share a line."""
        causes = {
            "no backlight control": self.actuators.backlight_problem,
            "no ramp": self.actuators.ramp_problem,
            "no capture": self._eye.problem,
        }
        return [
            f"{' and '.join(lack for lack in causes if causes[lack] == cause)}: {cause}"
            for cause in dict.fromkeys(filter(None, causes.values()))
        ]

    @property
    def _choice(self) -> Choice:
        return self._context.state.choice_for(self.pair.id)

    @property
    def _chosen_mode(self) -> str:
        return mode if (mode := self._choice.mode) in MODES else self._config.mode

    @property
    def _kelvin(self) -> int:
        return self._config.kelvin if (kelvin := self._choice.kelvin) is None else kelvin

    @property
    def _target_tint(self) -> tuple[float, float, float]:
        return NEUTRAL if self.actuators.loop.gains is None else self.panel.tint(self._kelvin)

    @property
    def _holding(self) -> bool:
        return self.actuators.finding or self._eye.waiting

    def _rest(self) -> None:
        self._eye.want(False)
        self._pause_end.cancel()

    def _reason(self) -> str:
        if self.wish is None:
            return "starting"
        loop, parts = self.actuators.loop, [self.wish.reason]
        if loop.refusal:
            parts.append(f"{'not dimmed' if loop.gains is None else 'dimmed by the ramp'}, as {loop.refusal}")
        elif self.settled and loop.white_nits < self.wish.white_nits * (1 - _NOTICEABLE):
            parts.append("the backlight gives no more")
        elif (
            self.settled and loop.white_nits > self.wish.white_nits * (1 + _NOTICEABLE) and loop.gains is None
        ):
            parts.append("less light needs a ramp")
        if self._kelvin and loop.gains is None:
            parts.append("the colour temperature needs a ramp")
        return "; ".join(parts)
