"""The user's commands. Each is stored, and then sent to the displays that it is for."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import TypeVar, cast

from lumad import values
from lumad.automation import precedence, presets
from lumad.desk.desk import Desk
from lumad.display.events import Command, Follow, Step
from lumad.display.shell.runner import Runner
from lumad.light import NATIVE_KELVIN
from lumad.settings import CEILING, CURVE, PAUSE, TEMPERATURE, Setting
from lumad.store.habits import HabitRecord
from lumad.store.records import (
    ALL_DISPLAYS,
    NOT_PAUSED,
    UNTIL_RESUMED,
    Choice,
    MonitorRecord,
    Offset,
    StoredNight,
)
from lumad.store.wiring import Wiring

T = TypeVar("T")


class Commands:
    """`target` is a display's id, or ALL_DISPLAYS. A bad value raises InvalidValue."""

    def __init__(self, desk: Desk, target: str = ALL_DISPLAYS) -> None:
        self._desk = desk
        self._target = target
        self._store = desk.services.store

    def set_max(self, change: values.CeilingChange) -> None:
        if change.relative:  # from where the backlight stands, which may have been moved from outside
            self._step(change)
        elif change.percent:
            for runner in self._desk.selected(self._target):
                high_nits = runner.display.model.panel.high_nits
                nits = values.clamp_ceiling(
                    change.asked_nits(runner.display.ceiling_nits, high_nits), high_nits
                )
                Commands(self._desk, runner.pair.id).set_max(values.CeilingChange(nits))
        else:
            self._teach(change.amount)
            self._choose({CEILING.name: change.amount})

    def set_brightness(self, nits: float) -> None:
        """Do as a slider does. The one for all displays sets the brightest, and keeps their ratios."""
        change = values.CeilingChange(nits)
        if self._target != ALL_DISPLAYS:
            self._send(names_ceiling=True, step=Step(change))
        elif (ratio := nits / (self._desk.unbounded_nits or nits)) != 1:
            self._send(step=Follow(ratio))

    def set(self, setting: Setting[T], value: T) -> None:
        checked = setting.parse(setting.spell(value))
        if setting is TEMPERATURE:
            self._set_temperature(cast(int, checked))
        else:
            self._choose({setting.name: checked})

    def set_night(self, text: str) -> None:
        self._choose_night(StoredNight(*values.parse_night(text), set_s=self._desk.services.now().wall_s))

    def step_temperature(self, kelvin: int) -> None:
        values.check_temperature_step(kelvin)
        for runner in self._desk.selected(self._target):
            stepped = (runner.display.kelvin or NATIVE_KELVIN) + kelvin
            clamped = min(max(stepped, values.LEAST_KELVIN), values.MOST_KELVIN)
            Commands(self._desk, runner.pair.id).set(TEMPERATURE, clamped)

    def set_preset(self, name: str) -> None:
        automation = self._desk.config.automation
        if presets.key(name) == presets.OFF and not automation.has_preset(name):
            self.end_preset()
            return
        preset = Choice.of(automation.preset(name), self._desk.services.now().wall_s)
        self._store.chosen.apply(self._target, preset, presets.given_back(name))
        self._send(names_ceiling=CEILING.name in preset.names)

    def end_preset(self) -> None:
        chosen, runners = self._store.chosen, self._desk.selected(self._target)
        had_ceiling = any(CEILING.name in chosen.of_presets(each.pair.id).choice.names for each in runners)
        if self._store.nights.records and TEMPERATURE.name in chosen.of_presets(self._target).choice.names:
            self._store.choose_night(self._target, StoredNight(tonight_set_s=0.0))  # it adjusted the preset
        chosen.take_off(self._target)
        self._send(names_ceiling=had_ceiling)

    def pause(self, seconds: int) -> None:
        self._choose({PAUSE.name: self._desk.services.now().wall_s + seconds if seconds else UNTIL_RESUMED})

    def resume(self) -> None:
        records = self._store.monitors.records
        records.update(
            {key: each.pardoned() for key, each in records.items() if self._target in (key, ALL_DISPLAYS)}
        )
        self._recall()
        self._choose({PAUSE.name: NOT_PAUSED}, retakes_ramp=True)

    def reset(self) -> None:
        self._store.forget_choices(self._target)
        self._desk.tracker.night.follow_choices()
        self._recall()
        self._send(names_ceiling=True, retakes_ramp=True)

    def forget(self) -> None:
        """A display that loses its offset goes to the ceiling of the others, or else to its former one."""
        store, runner = self._store, self._desk.runners.get(self._target)
        if runner is None:
            store.forget_lessons(self._target)
            self._send()
            return
        others = [
            each for each in self._desk.runners.values() if each is not runner and self._desk.config.linked
        ]
        model = min([each for each in others if each.display.follows_desk] or [runner], key=self._oddness)
        nits = model.display.preferences.ceiling.value / self._offset_factor(model)
        store.forget_lessons(self._target)
        self._choose({CEILING.name: values.clamp_ceiling(nits, values.MOST_NITS)})

    def _offset_factor(self, runner: Runner) -> float:
        return self._store.offsets.records.get(runner.pair.id, Offset()).factor

    def _oddness(self, runner: Runner) -> tuple[bool, float]:
        return runner.display.dark, abs(math.log(self._offset_factor(runner)))

    def _step(self, change: values.CeilingChange) -> None:
        """A step in percent for all is made by the linked display that has the most room, and led by it."""
        runners, shared = self._desk.selected(self._target), self._target == ALL_DISPLAYS
        linked = [each for each in runners if each.display.follows_desk]
        linked = linked if shared and change.percent and self._desk.config.linked else []
        leader = max(linked, key=_fitness_to_lead, default=None)
        for runner in runners:
            if runner is leader or runner not in linked:
                runner.send(
                    Command(self._desk.inputs(runner.pair), step=Step(change, shared, runner is leader))
                )
        self._finish()

    def _set_temperature(self, kelvin: int) -> None:
        """In the night that is a correction of the night, which must not tint the days that follow."""
        desk, runners = self._desk, self._desk.selected(self._target)
        in_night = [
            desk.tracker.night.is_dark_for(each.pair.names) and each.display.curve_name != "gsdf"
            for each in runners
        ]
        if not any(in_night):
            self._choose({TEMPERATURE.name: kelvin})
        elif all(in_night):
            self._choose_night(StoredNight(tonight_kelvin=kelvin, tonight_set_s=desk.services.now().wall_s))
        else:
            for runner in runners:
                Commands(desk, runner.pair.id).set(TEMPERATURE, kelvin)

    def _choose_night(self, change: StoredNight) -> None:
        self._store.choose_night(self._target, change)
        self._desk.tracker.night.follow_choices()
        self._send()

    def _recall(self) -> None:
        """Tell each display what is now stored of its monitor, and give a pardoned one its backlight back."""
        runners = self._desk.selected(self._target)
        pardoned = any(runner.display.learnt.record.harmed for runner in runners)
        for runner in runners:
            runner.send(self._store.monitors.records.get(runner.pair.record_id, MonitorRecord()))
            runner.send(self._store.habits.records.get(runner.pair.record_id, HabitRecord()))
            runner.send(self._store.wirings.records.get(runner.pair.id, Wiring()))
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
                precedence.Situation(desk.tracker.advice(())),
                max((reached for _, reached in lessons.values()), default=nits),
            )
            known = {key for file in store.lessons.values() for key in file.records}
            lessons |= dict.fromkeys({*known, ALL_DISPLAYS} - lessons.keys(), lesson)
        for key, (situation, reached_nits) in lessons.items():
            informed = replace(situation, lessons=store.lessons_for(key))
            # Mode `auto` scales what ambient light says, and the product is to be this ceiling.
            runner = desk.runners.get(key) or next(iter(desk.runners.values()), None)
            plain_nits = values.clamp_ceiling(
                reached_nits / (runner.display.room_factor if runner else 1), values.MOST_NITS
            )
            store.teach(key, precedence.learn(informed, plain_nits, store.choice_for(key).value(CURVE)))

    def _choose(self, by_name: Mapping[str, object], retakes_ramp: bool = False) -> None:
        self._store.choose(self._target, Choice.of(by_name, self._desk.services.now().wall_s))
        self._send(names_ceiling=CEILING.name in by_name, retakes_ramp=retakes_ramp)

    def _send(
        self,
        names_ceiling: bool = False,
        step: Step | Follow | None = None,
        retakes_ramp: bool = False,
    ) -> None:
        for runner in self._desk.selected(self._target):
            runner.send(Command(self._desk.inputs(runner.pair), names_ceiling, step, retakes_ramp))
        self._finish()

    def _finish(self) -> None:
        saving = self._desk.services.saving
        saving.now_if_free() if self._store.saved else saving.flush()  # the user is told if it fails again
        self._desk.announce()


def _fitness_to_lead(runner: Runner) -> tuple[bool, bool, bool, float]:
    """Steps that keep the ratios leave the order as it is, so the way back has the same leader."""
    display = runner.display
    room = display.model.panel.high_nits / display.preferences.ceiling.value
    return not display.dark, display.has_ramp, display.has_backlight, round(room, 3)
