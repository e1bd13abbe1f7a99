"""All displays together: which there are, and the user's commands to one or to all."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from lumad import __version__, values
from lumad.modes import MODES
from lumad.service import preferences, report
from lumad.service.automatic import Automatic
from lumad.service.config import Config
from lumad.service.context import Context
from lumad.service.display import Display
from lumad.service.join import Pair, join
from lumad.service.runtime import Runtime, Throttle
from lumad.service.state import ALL_DISPLAYS, NOT_PAUSED, UNTIL_RESUMED, Choice, State
from lumadrivers.desktop import Output
from lumadrivers.monitors import Monitor

_SAVE_INTERVAL_S = 0.05


class Desk:
    """A command's `target` is a display's id or ALL_DISPLAYS. A bad value raises InvalidValue."""

    def __init__(self, runtime: Runtime, config: Config, state: State) -> None:
        self.displays: dict[str, Display] = {}
        self.watchers: list[Callable[[], None]] = []  # called whenever some status may have changed
        self.problem = ""  # of finding monitors at all
        self.idle_s: Callable[[], float] = lambda: 0.0  # since the user's last input
        self.notify: Callable[[str, str], None] = lambda summary, body: None
        saving = Throttle(runtime, _SAVE_INTERVAL_S, state.save)
        self.config_problem = ""  # of the last reload
        self.automatic = Automatic(runtime, config.automation, state, self._on_situation)
        self._arrange_again: Callable[[], None] = lambda: None
        self._context = Context(
            runtime,
            config,
            state,
            self.automatic,
            saving,
            self._on_status,
            lambda: self.idle_s(),
            lambda *words: self.notify(*words),
        )
        self.stopping = self._arranged = False

    def arrange(
        self,
        monitors: Sequence[Monitor],
        outputs: Sequence[Output],
        why_no_desktop: str = "",
        awake: Callable[[bool], bool] = lambda internal: True,
    ) -> None:
        """These are all there are now. `awake` tells whether internal, or external, monitors are."""
        if self.stopping:
            return
        self._arrange_again = partial(self.arrange, monitors, outputs, why_no_desktop, awake)
        pairs = {pair.id: pair for pair in join(monitors, outputs, self._context.state.display_ids)}
        self._let_go(pairs)
        self.displays = {
            key: self.displays.get(key) or Display(self._context, pair) for key, pair in pairs.items()
        }
        self.put_to_sleep(awake)
        why_no_output = why_no_desktop or "the desktop shows nothing on this monitor"
        for key, display in self.displays.items():
            display.attach(pairs[key], why_no_output, plugged=self._arranged)
            if display.actuators.asleep and awake(display.pair.internal):
                display.actuators.wake()
                display.decide()
        self._arranged = True
        self._on_status()

    def reconfigure(self, config: Config) -> None:
        if any(display.hold for display in self.displays.values()):
            raise values.InvalidValue("a display is being measured: reload when that is over")
        self._context.config, self.config_problem = config, ""
        self.automatic.configure(config.automation)
        for display in self.displays.values():
            display.reconfigure(config.for_display(display.pair.names))
        self._arrange_again()

    def refuse_config(self, problem: str) -> None:
        self.config_problem = problem
        self._on_status()

    def put_to_sleep(self, awake: Callable[[bool], bool]) -> None:
        """Waking is left to `arrange`: anything may have been plugged meanwhile."""
        for display in self.displays.values():
            if not display.actuators.asleep and not awake(display.pair.internal):
                display.actuators.sleep()
                display.decide()

    def doubt(self, display: Display) -> None:
        """This monitor may have been off, and have forgotten its brightness."""
        actuators = display.actuators
        present = self.displays.get(display.pair.id) is display and not self.stopping
        if present and actuators.backlight and not (actuators.asleep or actuators.waiting):
            actuators.backlight.find(waking=True)

    def on_new_node(self) -> None:
        for display in self.displays.values():
            if display.actuators.backlight:
                display.actuators.backlight.link.on_new_node()

    def backlight_event(self, device: str, by_key: bool) -> None:
        for display in self.displays.values():
            backlight = display.actuators.backlight
            if backlight and device in backlight.link.backlight.device:
                backlight.event(by_key)

    def display_status(self, display: Display) -> dict[str, Any]:
        return report.status(display, self._context.config.automation, self._context.runtime.now().day)

    def status(self) -> dict[str, Any]:
        """By the keys of api.DAEMON_FIELDS."""
        problems = (self.problem, self.config_problem, *self.automatic.problems.values())
        return {
            "paused": bool(self.displays) and all(display.paused for display in self.displays.values()),
            "problems": [*filter(None, problems), *self._context.state.problems],
            "presets": list(self._context.config.automation.presets),
            "modes": list(MODES),
            "lux": None if self.automatic.lux is None else round(self.automatic.lux, 1),
            "version": __version__,
        }

    def selected(self, target: str) -> list[Display]:
        return [display for key, display in self.displays.items() if target in (key, ALL_DISPLAYS)]

    def set_max(self, target: str, change: values.CeilingChange) -> None:
        if change.relative:  # from where the backlight stands, which may have been moved from outside
            for display in self.selected(target):
                display.steps.append(change)
            self._apply(target)
        elif change.percent:
            for display in self.selected(target):
                high_nits = display.panel.high_nits
                nits = values.clamp_ceiling(change.asked_nits(display.ceiling_nits, high_nits), high_nits)
                self._teach(display.pair.id, nits)
                self._choose(display.pair.id, Choice(ceiling_nits=nits))
        else:
            self._teach(target, change.amount)
            self._choose(target, Choice(ceiling_nits=change.amount))

    def set_temperature(self, target: str, kelvin: int) -> None:
        self._choose(target, Choice(kelvin=values.check_temperature(kelvin)))

    def set_mode(self, target: str, name: str) -> None:
        self._choose(target, Choice(mode=values.check_mode(name)))

    def set_curve(self, target: str, name: str) -> None:
        self._choose(target, Choice(curve=values.check_curve(name)))

    def set_preset(self, target: str, name: str) -> None:
        config = self._context.config.automation
        self._choose(target, Choice(**vars(config.presets[config.preset_name(name)])))

    def pause(self, target: str, seconds: int) -> None:
        until_s = self._context.runtime.now().wall_s + seconds if seconds else UNTIL_RESUMED
        self._choose(target, Choice(paused_until_s=until_s))

    def resume(self, target: str) -> None:
        self._retake_ramps(target)
        self._choose(target, Choice(paused_until_s=NOT_PAUSED))

    def reset(self, target: str) -> None:
        """Forget the choices made for this target. One display goes back to those made for all."""
        for records in (self._context.state.choices.records, self._context.state.lessons.records):
            if target == ALL_DISPLAYS:
                records.clear()
            records.pop(target, None)
        self._retake_ramps(target)
        self._apply(target, overrule=True)

    def stop(self, done: Callable[[], None]) -> None:
        """Restore every display. If that takes too long, call `abandon`."""
        self.stopping = True
        self._context.saving.flush()
        self._on_status()
        left = {*self.displays, ALL_DISPLAYS}

        def stopped(key: str) -> None:
            left.remove(key)
            if not left:
                done()

        for key, display in self.displays.items():
            display.stop(partial(stopped, key))
        stopped(ALL_DISPLAYS)

    def abandon(self) -> None:
        for display in self.displays.values():
            display.close()

    def _let_go(self, pairs: dict[str, Pair]) -> None:
        """A ramp can pass from one display to another, so all let go before any takes hold."""
        for key, display in list(self.displays.items()):
            pair = pairs.get(key)
            if pair and pair.hdr != display.pair.hdr:
                self.displays.pop(key).give_way()
            elif pair is None or pair.connector != display.pair.connector:
                self.displays.pop(key).close()
                if (placed := f"{key}@{display.pair.connector}") in pairs:  # its twin has come
                    self._context.state.inherit(placed, key)
            elif (pair.output and pair.output.ramp) != (display.pair.output and display.pair.output.ramp):
                display.actuators.release_ramp()

    def _retake_ramps(self, target: str) -> None:
        for display in self.selected(target):
            display.actuators.retake_ramp()

    def _teach(self, target: str, nits: float) -> None:
        """A lesson for all displays is also for those that are away, and those yet to come."""
        state, reached = self._context.state, []
        for display in self.selected(target):
            reached.append(values.clamp_ceiling(nits, display.optics.calibrated.high_nits))
            preferences.teach(state, display.pair.id, display.preferences.situation, reached[-1])
        if target == ALL_DISPLAYS:
            for key in {*state.lessons.records, ALL_DISPLAYS} - self.displays.keys():
                preferences.teach(state, key, self.automatic.situation(()), max(reached, default=nits))

    def _choose(self, target: str, change: Choice) -> None:
        self._context.state.choose(target, change.made_at(self.automatic.wall_s()))
        self._apply(target, overrule=change.ceiling_nits is not None)

    def _apply(self, target: str, overrule: bool = False) -> None:
        if not self.stopping:
            for display in self.selected(target):
                display.command(overrule)
        self._context.saving.now_if_free()
        self._on_status()

    def _on_situation(self) -> None:
        for display in [] if self.stopping else list(self.displays.values()):
            display.situation_changed()
        self._on_status()

    def _on_status(self) -> None:
        for watcher in list(self.watchers):
            watcher()
