"""The page of rules."""

import re

from lumactl.editing.config_file import ConfigFile, NotSaved
from lumactl.gui.pages.automatic import pickers
from lumactl.gui.pages.automatic.rule_words import rule_line
from lumactl.gui.pages.entries import phrases
from lumactl.gui.pages.entries.page import ListPage, Texts, complaining
from lumactl.gui.pages.entries.rows import Line
from lumactl.gui.service import Service
from lumactl.gui.settings import Settings
from lumactl.gui.widgets.basics import Button
from lumactl.gui.widgets.form import Field, Form, Refused, Values, number_or_text
from lumactl.live import words
from lumad.automation.rules import OTHERS, SHOWING, UNFOCUSED, Rule
from lumad.language import _
from lumad.settings import IN_PRESETS

_TEXTS = Texts(
    _("List of rules"),
    _("A rule acts for as long as its conditions hold. Where two rules disagree, the upper one wins."),
    _("There is no rule yet. A rule can dim the screens on battery, or give a photo editor true colours."),
    _("Add a rule"),
    _("Edit the rule"),
    _("Remove the rule"),
)
_SIZES = {_("Full screen or not"): None, _("Full screen"): True, _("Not full screen"): False}
_POWER = {_("On battery or plugged in"): None, _("On battery"): True, _("Plugged in"): False}
_AWAY_MINUTES = (1, 2, 5, 10, 15, 30)
_DIMS = {
    phrases.AS_IT_IS: None,
    **{phrases.percent(share): share for share in (0.7, 0.5, 0.3, 0.1)},
    _("Let no later rule dim"): 1,
}
_FOLLOWING = {_("As usual"): None, _("Keep the light where it is"): "steady", _("Pause the mode"): "pause"}


class RulesPage(ListPage):
    _section, _saved, _removed = "rule", _("The rule is saved."), _("The rule is removed.")

    def __init__(self, service: Service, settings: Settings) -> None:
        super().__init__(service, settings, _TEXTS)
        self._switch = Button(_("Turn off"), self._turn)
        self._up = Button(_("Move up"), lambda: self._move(-1), _("Move the rule up"))
        self._down = Button(_("Move do&wn"), lambda: self._move(1), _("Move the rule down"))
        for button in (self._switch, self._up, self._down):
            self._buttons.addWidget(button)

    def _rule(self, number: int | None) -> Rule:
        rules = self._settings.file.config.automation.written_rules if self._settings.file else []
        return rules[number].item if number is not None and 0 <= number < len(rules) else Rule()

    def _lines(self, file: ConfigFile) -> list[Line]:
        displays = list(self._service.state.displays.values())
        return [rule_line(each.item, displays) for each in file.config.automation.written_rules]

    def _enable(self) -> None:
        super()._enable()
        self._switch.setEnabled(self.number >= 0)
        self._switch.setText(_("Turn off") if self._rule(self.number).enabled else _("Turn on"))
        self._up.setEnabled(self.number > 0)
        self._down.setEnabled(0 <= self.number < self.rows.count() - 1)

    def _turn(self) -> None:
        enabled = False if self._rule(self.number).enabled else None
        with complaining(self._service):
            self._save_item(self.number, self._item(self.number), {"enabled": enabled})

    def _move(self, by: int) -> None:
        number, item, other = self.number, self._item(self.number), self._item(self.number + by)
        with complaining(self._service):
            with self._settings.editing(_("The rule is moved.")) as file:
                self._require_item(file, number + by, other)
                self._require_item(file, number, item)
                file.swap_items(self._section, number, number + by)
            self.rows.setCurrentRow(number + by)

    def _edit(self, file: ConfigFile, number: int | None) -> None:
        item, rule = self._item(number), self._rule(number)
        applications = pickers.Applications(self._service, rule.applications or ())
        away: dict[str, object] = {_("Here or away"): None}
        away |= {_away(60 * minutes): f"{minutes}m" for minutes in _AWAY_MINUTES}
        away |= {_away(rule.idle_s): item["idle"]} if rule.idle_s else {}
        conditions = (
            Field("application", _("Application"), picker=applications, heading=_("While")),
            Field("fullscreen", _("Its window"), _SIZES),
            Field("on_battery", _("Power"), _POWER),
            Field("idle", _("I am"), away, _read_away),
        )
        screens = pickers.Displays(list(self._service.state.displays.values()), rule)
        presets = {words.preset(name): name for name in file.config.automation.presets}
        dims = _DIMS | ({} if rule.dim in (None, 1) else {phrases.percent(rule.dim or 0): item["dim"]})
        actions = (
            Field("dim", _("Dim to"), dims, _read_share),
            Field("following", _("Following the picture"), _FOLLOWING),
            Field("preset", _("Apply the preset"), {words.NO_PRESET: None, **presets}),
            *(phrases.setting_field(each, {phrases.AS_IT_IS: None}) for each in IN_PRESETS),
        )
        fields = (*conditions, Field("display", _("Screens"), picker=screens, heading=_("Then")), *actions)

        def save(now: Values, changed: Values) -> None:
            if now["display"] == []:
                raise Refused("display", _("Tick at least one screen."))
            if all(now[each.key] is None for each in conditions) and now["display"] not in (
                SHOWING,
                OTHERS,
                UNFOCUSED,
            ):
                raise Refused("application", _("The rule needs at least one condition."))
            if all(now[each.key] is None for each in actions):
                raise NotSaved(_("The rule must dim, apply a preset or set something."))
            if "following" in changed:
                following = changed.pop("following")
                changed |= {key: following == key or None for key in ("steady", "pause")}
            self._save_item(number, item, changed)

        first = item | {"following": "pause" if rule.pause else "steady" if rule.steady else None}
        heading = _("New rule") if number is None else _("Rule")
        Form(
            self.window(), heading, _("The rule acts while all its conditions hold."), fields, first, save
        ).open()


def _read_share(text: str) -> object:
    """The list is in percent, so a bare 25 is a percentage too."""
    number = number_or_text(text)
    return round(number / 100, 6) if isinstance(number, int | float) and 1 < number <= 100 else number


def _away(seconds: float) -> str:
    return _("Away for {time}").format(time=phrases.duration(seconds))


def _read_away(text: str) -> str:
    """People change the number in one of the list's items."""
    return phrases.read_duration(re.sub(r"^[^\W\d]+(?: [^\W\d]+)* (?=\d)", "", text))
