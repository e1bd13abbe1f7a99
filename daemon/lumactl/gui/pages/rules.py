"""The page of rules."""

from collections.abc import Sequence

from lumactl.editing.config_file import ConfigFile, NotSaved
from lumactl.gui import sentences
from lumactl.gui.pages.table import AS_IT_IS, ListPage, setting_cell, setting_field
from lumactl.gui.service import Service
from lumactl.gui.settings import Settings
from lumactl.gui.widgets.basics import Button
from lumactl.gui.widgets.form import Field, Form, Values, number_or_text
from lumactl.live.summary import title
from lumad.automation.rules import OTHERS, SHOWING, UNFOCUSED, Rule
from lumad.settings import IN_PRESETS

_ABOUT = (
    "While its conditions hold, a rule dims, changes settings or pauses the mode. Of two, the upper one wins."
)
_HEADINGS = ("While", "Do", "On")
_EITHER, _ALL = "Either", "All displays"
_PLACES = {
    "Displays that show the window": SHOWING,
    "Displays that do not show it": OTHERS,
    "Displays without the focus": UNFOCUSED,
}
_DIMS = {"No dimming": None, "70 %": 0.7, "50 %": 0.5, "30 %": 0.3, "10 %": 0.1}


def _names(text: str) -> object:
    names = [name.strip() for name in text.split(",") if name.strip()]
    return names[0] if len(names) == 1 else names


_CONDITIONS = (
    Field("on_battery", "Power", {_EITHER: None, "On battery": True, "On mains": False}),
    Field("application", "Application", read=_names, hint="any, or such as: mpv, vlc, gimp*"),
    Field("fullscreen", "Window", {_EITHER: None, "Full screen": True, "Not full screen": False}),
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
        names = {title(each): each["connector"] for each in displays}
        actions = (
            Field("dim", "Dim to", _DIMS, number_or_text, "such as 0.3 or 30 %"),
            Field("preset", "Apply the preset", {"No preset": None, **presets}),
            *(setting_field(each, {AS_IT_IS: None}) for each in IN_PRESETS),
            Field("pause", "Pause the mode", {"No": None, "Yes": True}),
        )
        fields = (*_CONDITIONS, Field("display", "On", {_ALL: None, **_PLACES, **names}), *actions)

        def save(now: Values, changed: Values) -> None:
            if all(now[each.key] is None for each in _CONDITIONS) and now["display"] not in _PLACES.values():
                raise NotSaved("the rule needs at least one of the four conditions")
            if all(now[each.key] is None for each in actions):
                raise NotSaved("the rule must dim, apply a preset, set something or pause the mode")
            self._save_item(number, item, changed, {})

        about = "The rule holds while all of its conditions do."
        first = item | {"pause": str(item.get("pause")).lower() == "true" or None}
        Form(self.window(), "New rule" if number is None else "Rule", about, fields, first, save).open()


def _cells_of(rule: Rule) -> Sequence[str]:
    conditions = rule.label + (f" for {sentences.duration(rule.idle_s)}" if rule.idle_s else "")
    own = dict(rule.settings)
    actions = ", and ".join(
        [f"dim to {(rule.dim or 0) * 100:.3g} %"] * (rule.dim is not None)
        + [f"apply “{rule.preset}”"] * bool(rule.preset)
        + [f"{each.noun}: {setting_cell(each, own[each.name])}" for each in IN_PRESETS if each.name in own]
        + ["pause the mode"] * rule.pause
    )
    displays = _ALL if rule.displays is None else ", ".join(rule.displays)
    place = next((label for label, each in _PLACES.items() if each == rule.place), displays)
    return conditions, actions[:1].upper() + actions[1:], place
