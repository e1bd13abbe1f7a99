"""All the state files together."""

from collections.abc import Callable, Sequence
from dataclasses import astuple, replace
from pathlib import Path
from typing import Any

from lumad.automation.precedence import AMBIENT, Taught
from lumad.automation.taste import MOST_LESSONS, Lesson
from lumad.light.calibration import Calibration
from lumad.store import merging
from lumad.store.choices import Choices
from lumad.store.contrasts import ContrastRecord
from lumad.store.controls import ControlRecord
from lumad.store.devices import NamedDevice
from lumad.store.files import StateFile
from lumad.store.habits import HabitRecord
from lumad.store.records import (
    ALL_DISPLAYS,
    Applied,
    BacklightRecord,
    Baseline,
    Calibrations,
    Choice,
    Lessons,
    MonitorRecord,
    Offset,
    Onset,
    Permission,
    Port,
    Reminder,
    StoredLesson,
    StoredNight,
    lesson_of,
)
from lumad.store.wiring import Wiring
from lumadrivers.problems import Problem

MONITORS_FILE, DEVICES_FILE = "monitors.json", "devices.json"
HDR_SUFFIX = "/hdr"  # of the id of the control that takes a backlight's place in HDR
LEARNERS = [AMBIENT]  # the sources that learn. Each has a file of its name

_NO_NIGHT = StoredNight()


class Store:
    """With no folder, nothing is stored."""

    def __init__(self, folder: Path | None) -> None:
        self.choices = StateFile(folder and folder / "choices.json", Choice, merging.choices)
        self.presets = StateFile(folder and folder / "presets.json", Applied)
        self.nights = StateFile(folder and folder / "night.json", StoredNight)
        self.backlights = StateFile(folder and folder / "backlights.json", BacklightRecord)
        self.monitors = StateFile(folder and folder / MONITORS_FILE, MonitorRecord)
        self.habits = StateFile(folder and folder / "habits.json", HabitRecord)
        self.baselines = StateFile(folder and folder / "baselines.json", Baseline)
        self.calibrations = StateFile(
            folder and folder / "calibrations.json", Calibrations, merging.calibrations
        )
        self.contrasts = StateFile(folder and folder / "contrasts.json", ContrastRecord)
        self.controls = StateFile(folder and folder / "controls.json", ControlRecord)
        self.lessons = {
            source: StateFile(folder and folder / f"{source}.json", Lessons, merging.lessons)
            for source in LEARNERS
        }
        self.corrections = StateFile(folder and folder / "corrections.json", StoredLesson)
        self.offsets = StateFile(folder and folder / "offsets.json", Offset)
        self.permissions = StateFile(folder and folder / "portal.json", Permission)
        self.onsets = StateFile(folder and folder / "onsets.json", Onset)
        self.reminders = StateFile(folder and folder / "reminders.json", Reminder)
        self.ports = StateFile(folder and folder / "ports.json", Port)
        self.devices = StateFile(folder and folder / DEVICES_FILE, NamedDevice)
        self.wirings = StateFile(folder and folder / "wiring.json", Wiring)

    @property
    def files(self) -> list[StateFile[Any]]:
        groups = (each.values() if each is self.lessons else [each] for each in vars(self).values())
        return [file for group in groups for file in group]

    @property
    def chosen(self) -> Choices:
        return Choices(self.choices, self.presets)

    @property
    def saved(self) -> bool:
        """False while the last try to save some file has failed."""
        return not any(file.write_problem for file in self.files)

    @property
    def problems(self) -> list[Problem]:
        return [problem for file in self.files for problem in file.problems]

    @property
    def display_ids(self) -> set[str]:
        return {*self.choices.records, *self.backlights.records, *self.calibrations.records}

    def calibration_for(self, display_id: str) -> Calibration | None:
        current = self.calibrations.records.get(display_id, Calibrations()).current
        return Calibration.of(current) if current else None

    def save(self) -> None:
        for file in self.files:
            file.save()

    def lessons_for(self, display_id: str) -> Taught:
        return {
            source: found.points
            for source, file in self.lessons.items()
            if (found := file.records.get(display_id) or file.records.get(ALL_DISPLAYS))
        }

    def teach(self, display_id: str, taught: Taught) -> None:
        for source, points in taught.items():
            self.lessons[source].records[display_id] = Lessons([list(each) for each in points])

    def corrected(self) -> tuple[Lesson, ...]:
        """The lessons of mode `auto`, the oldest first."""
        stored = sorted(self.corrections.records.values(), key=lambda each: each.at_s)
        return tuple(map(lesson_of, stored[-MOST_LESSONS:]))

    def keep_corrections(self, lessons: Sequence[Lesson]) -> None:
        self.corrections.records.clear()
        for occasion, value in lessons:
            key = " ".join(map(str, astuple(occasion)))
            self.corrections.records[key] = StoredLesson(**vars(occasion), value=value)

    def forget_lessons(self, display_id: str) -> None:
        """For one display, that is its offset and its own lessons of ambient light."""
        files: list[StateFile[Any]] = [self.offsets, self.corrections, *self.lessons.values()]
        _forget(files, display_id)

    def night_for(self, display_id: str) -> StoredNight:
        records = self.nights.records
        return records.get(display_id, _NO_NIGHT).over(records.get(ALL_DISPLAYS, _NO_NIGHT))

    def choose_night(self, display_id: str, change: StoredNight) -> None:
        """As `choose` does. So each display keeps its temperature while all are switched off and on."""
        records = self.nights.records
        if display_id == ALL_DISPLAYS:
            records.update({key: each.without(change) for key, each in records.items()})
        records[display_id] = change.over(records.get(display_id, _NO_NIGHT))

    def move_nights(self, moved: Callable[[float], float]) -> None:
        for key, each in self.nights.records.items():
            set_s, tonight_set_s = (at_s and moved(at_s) for at_s in (each.set_s, each.tonight_set_s))
            self.nights.records[key] = replace(each, set_s=set_s, tonight_set_s=tonight_set_s)

    def choice_for(self, display_id: str) -> Choice:
        return self.chosen.in_force(display_id)

    def forget_choices(self, display_id: str) -> None:
        """One display goes back to the choices made for all. All that was learnt of it goes too."""
        _forget([self.choices, self.presets, self.nights], display_id)
        _forget([self.monitors, self.habits, self.wirings], display_id)
        self.forget_lessons(display_id)

    def choose(self, display_id: str, change: Choice) -> None:
        self.chosen.choose(display_id, change)


def _forget(files: Sequence[StateFile[Any]], display_id: str) -> None:
    for file in files:
        if display_id == ALL_DISPLAYS:
            file.records.clear()
        file.records.pop(display_id, None)


class PortalTokens:
    def __init__(self, store: Store) -> None:
        self._file = store.permissions

    def load(self) -> str:
        return self._file.records.get("screencast", Permission("")).token

    def save(self, token: str) -> None:
        self._file.records["screencast"] = Permission(token if token.isprintable() else "")
        self._file.save()
