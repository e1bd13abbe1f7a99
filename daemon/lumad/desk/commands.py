"""The user's commands. Each is stored, and then sent to the displays that it is for."""

from lumad import values
from lumad.automation import precedence
from lumad.desk.desk import Desk
from lumad.display.events import Command
from lumad.light import NATIVE_KELVIN
from lumad.store.records import ALL_DISPLAYS, NOT_PAUSED, UNTIL_RESUMED, Choice, MonitorRecord


class Commands:
    """`target` is a display's id, or ALL_DISPLAYS. A bad value raises InvalidValue."""

    def __init__(self, desk: Desk, target: str = ALL_DISPLAYS) -> None:
        self._desk = desk
        self._target = target
        self._store = desk.services.store

    def set_max(self, change: values.CeilingChange) -> None:
        if change.relative:  # from where the backlight stands, which may have been moved from outside
            self._send(step=change)
        elif change.percent:
            for runner in self._desk.selected(self._target):
                high_nits = runner.display.model.panel.high_nits
                nits = values.clamp_ceiling(
                    change.asked_nits(runner.display.ceiling_nits, high_nits), high_nits
                )
                Commands(self._desk, runner.pair.id).set_max(values.CeilingChange(nits))
        else:
            self._teach(change.amount)
            self._choose(Choice(ceiling_nits=change.amount))

    def set_temperature(self, kelvin: int) -> None:
        self._choose(Choice(kelvin=values.check_temperature(kelvin)))

    def step_temperature(self, kelvin: int) -> None:
        values.check_temperature_step(kelvin)
        for runner in self._desk.selected(self._target):
            stepped = (runner.display.kelvin or NATIVE_KELVIN) + kelvin
            clamped = min(max(stepped, values.LEAST_KELVIN), values.MOST_KELVIN)
            Commands(self._desk, runner.pair.id).set_temperature(clamped)

    def set_mode(self, name: str) -> None:
        self._choose(Choice(mode=values.check_mode(name)))

    def set_curve(self, name: str) -> None:
        self._choose(Choice(curve=values.check_curve(name)))

    def set_preset(self, name: str) -> None:
        config = self._desk.config.automation
        self._choose(Choice(**vars(config.presets[config.preset_name(name)])))

    def pause(self, seconds: int) -> None:
        self._choose(
            Choice(paused_until_s=self._desk.services.now().wall_s + seconds if seconds else UNTIL_RESUMED)
        )

    def resume(self) -> None:
        records = self._store.monitors.records
        records.update(
            {key: each.pardoned() for key, each in records.items() if self._target in (key, ALL_DISPLAYS)}
        )
        self._recall()
        self._choose(Choice(paused_until_s=NOT_PAUSED), retakes_ramp=True)

    def reset(self) -> None:
        self._store.forget_choices(self._target)
        self._recall()
        self._send(names_ceiling=True, retakes_ramp=True)

    def _recall(self) -> None:
        """Tell each display what is now stored of its monitor, and give a pardoned one its backlight back."""
        runners = self._desk.selected(self._target)
        pardoned = any(runner.display.learnt.record.harmed for runner in runners)
        for runner in runners:
            runner.send(self._store.monitors.records.get(runner.pair.record_id, MonitorRecord()))
        if pardoned:
            self._desk.rearrange()

    def _teach(self, nits: float) -> None:
        """A lesson for all displays is also for those that are away, and for those yet to come."""
        desk, store = self._desk, self._store
        lessons = {
            runner.pair.id: (
                runner.display.preferences.situation,
                values.clamp_ceiling(nits, runner.display.model.calibrated.high_nits),
            )
            for runner in desk.selected(self._target)
        }
        if self._target == ALL_DISPLAYS:
            lesson = (
                desk.tracker.situation(()),
                max((reached for _, reached in lessons.values()), default=nits),
            )
            lessons |= dict.fromkeys({*store.lessons.records, ALL_DISPLAYS} - lessons.keys(), lesson)
        for key, (situation, reached_nits) in lessons.items():
            if (lux := precedence.lux_to_learn(situation, store.choice_for(key).curve)) is not None:
                store.teach(key, lux, reached_nits)

    def _choose(self, change: Choice, retakes_ramp: bool = False) -> None:
        self._store.choose(self._target, change.made_at(self._desk.services.now().wall_s))
        self._send(names_ceiling=change.ceiling_nits is not None, retakes_ramp=retakes_ramp)

    def _send(
        self,
        names_ceiling: bool = False,
        step: values.CeilingChange | None = None,
        retakes_ramp: bool = False,
    ) -> None:
        for runner in self._desk.selected(self._target):
            runner.send(Command(self._desk.inputs(runner.pair), names_ceiling, step, retakes_ramp))
        self._desk.services.saving.now_if_free()
        self._desk.announce()
