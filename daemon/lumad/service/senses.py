"""Opens only what the config's rules and ambient light need, and passes on what it tells."""

from dataclasses import replace

from lumad.automation.rules import Facts
from lumad.service.automatic import Automatic
from lumad.service.config_automation import AutomationConfig
from lumad.service.light_meter import LightMeter
from lumad.service.runtime import Runtime
from lumad.service.surroundings import Surroundings
from lumadrivers.system_bus import PropertyWatcher

_UPOWER = "org.freedesktop.UPower"


class Senses:
    def __init__(self, runtime: Runtime, automatic: Automatic, surroundings: Surroundings) -> None:
        self._runtime = runtime
        self._automatic = automatic
        self._surroundings = surroundings
        self._facts = Facts()
        self._power: PropertyWatcher | None = None
        self._meter: LightMeter | None = None
        self._wants_windows = False

    def configure(self, config: AutomationConfig) -> None:
        wants_power = any(rule.on_battery is not None for rule in config.rules)
        if self._power and not wants_power:
            self._power.close()
            self._power = None
            self._automatic.problems.pop("power", None)
        elif wants_power and not self._power:
            self._automatic.expect("power")
            self._power = PropertyWatcher(_UPOWER, self._on_power)
        sensor = config.ambient and config.ambient.sensor
        if sensor != (self._meter and self._meter.sensor):
            if self._meter:
                self._meter.close()
            self._meter = LightMeter(self._runtime, sensor, self._on_light, self._on_due) if sensor else None
            self._automatic.problems.pop("light", None)
            if sensor:
                self._automatic.expect("light")
        self._wants_windows = any(rule.applications or rule.fullscreen is not None for rule in config.rules)
        idle_times_s = {rule.idle_s for rule in config.rules if rule.idle_s}
        self._surroundings.desktop.watch_user(self._wants_windows, idle_times_s, self.look)
        self.look()

    def look(self) -> None:
        """After any news of the session."""
        surroundings, automatic = self._surroundings, self._automatic
        focus = surroundings.desktop.focus() if self._wants_windows else None
        blind = self._wants_windows and surroundings.desktop.why_no_focus
        automatic.problems["windows"] = f"rules cannot see the focused window: {blind}" if blind else ""
        self._facts = replace(
            self._facts,
            application=focus.names if focus else (),
            fullscreen=bool(focus and focus.fullscreen),
            idle_s=surroundings.idle_s(),
        )
        automatic.see(self._facts)
        if self._meter:
            self._meter.set_awake(surroundings.awake(False))

    def close(self) -> None:
        for source in (self._power, self._meter):
            if source:
                source.close()

    def _on_power(self, properties: dict[str, object] | None) -> None:
        lack = "rules cannot see the battery: UPower is not running"
        self._facts = replace(
            self._facts, on_battery=bool(properties and properties.get("OnBattery") is True)
        )
        self.look()
        self._automatic.answered("power", lack if properties is None else "")

    def _on_due(self) -> None:
        """The time that the proxy took to answer must not count against its first reading."""
        if self._automatic.waiting:
            self._automatic.expect("light")

    def _on_light(self, lux: float | None, problem: str) -> None:
        self._automatic.see_lux(lux)
        self._automatic.answered("light", problem and f"no ambient light: {problem}")
