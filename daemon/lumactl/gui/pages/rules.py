"""The page of rules."""

from collections.abc import Sequence

from lumactl.editing.config_file import ConfigFile, NotSaved
from lumactl.gui import sentences
from lumactl.gui.pages.table import ListPage
from lumactl.gui.service import Service
from lumactl.gui.settings import Settings
from lumactl.gui.widgets.basics import Button
from lumactl.gui.widgets.form import Field, Form, Values
from lumactl.live.summary import title
from lumad.automation.rules import Rule

_ABOUT = "While its conditions hold, a rule applies a preset or pauses the mode. Of two, the upper one wins."
_HEADINGS = ("While", "Do", "On")
_EITHER, _ALL = "Either", "All displays"


def _names(text: str) -> object:
    names = [name.strip() for name in text.split(",") if name.strip()]
    return names[0] if len(names) == 1 else names


_CONDITIONS = (
    Field("on_battery", "Power", {_EITHER: None, "On battery": True, "On mains": False}),
    Field("application", "Focused application", read=_names, hint="any, or such as: mpv, vlc, gimp*"),
    Field("fullscreen", "Focused window", {_EITHER: None, "Full screen": True, "Not full screen": False}),
    Field("idle", "Idle for", {_EITHER: None, "1m": "1m", "5m": "5m", "15m": "15m"}, str, "such as 10m"),
)


class RulesPage(ListPage):
    _section = "rule"

    def __init__(self, service: Service, settings: Settings) -> None:
        super().__init__(service, settings, "rule", _ABOUT, _HEADINGS)
        self._up = Button("Move u&p", lambda: self._move(-1), "Move the rule up")
        self._down = Button("Move do&wn", lambda: self._move(1), "Move the rule down")
        for button in (self._up, self._down):
            self._buttons.addWidget(button)

    def _cells(self, file: ConfigFile) -> list[Sequence[str]]:
        return [_cells_of(each.item) for each in file.config.automation.written_rules]

    def _enable(self) -> None:
        super()._enable()
        self._up.setEnabled(self.number > 0)
        self._down.setEnabled(0 <= self.number < len(self._rows) - 1)

    def _move(self, by: int) -> None:
        number, item, other = self.number, self._item(self.number), self._item(self.number + by)
        with self._complaining():
            with self._settings.editing("The rule is moved.") as file:
                self._require_item(file, number + by, other)
                self._require_item(file, number, item)
                file.swap_items(self._section, number, number + by)
            self._choose(number + by)

    def _edit(self, file: ConfigFile, number: int | None) -> None:
        item, displays = self._item(number), self._service.state.displays.values()
        presets = {name: name for name in file.config.automation.presets}
        fields = (
            *_CONDITIONS,
            Field("preset", "Apply the preset", {"No preset": None, **presets}),
            Field("pause", "Pause the mode", {"No": None, "Yes": True}),
            Field("display", "On", {_ALL: None, **{title(each): each["connector"] for each in displays}}),
        )

        def save(now: Values, changed: Values) -> None:
            if all(now[each.key] is None for each in _CONDITIONS):
                raise NotSaved("the rule needs at least one of the four conditions")
            if now["preset"] is None and now["pause"] is not True:
                raise NotSaved("the rule must apply a preset, or pause the mode")
            self._save_item(number, item, changed, {})

        about = "The rule holds while all of its conditions do."
        first = item | {"pause": str(item.get("pause")).lower() == "true" or None}
        Form(self.window(), "New rule" if number is None else "Rule", about, fields, first, save).open()


def _cells_of(rule: Rule) -> Sequence[str]:
    conditions = rule.label + (f" for {sentences.duration(rule.idle_s)}" if rule.idle_s else "")
    actions = [f"Apply “{rule.preset}”"] * bool(rule.preset) + ["Pause the mode"] * rule.pause
    displays = _ALL if rule.displays is None else ", ".join(rule.displays)
    return conditions, ", and ".join(actions).replace("and Pause", "and pause"), displays
