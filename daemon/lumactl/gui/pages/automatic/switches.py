"""The switches for automatic things, beside what has been learnt."""

from collections.abc import Sequence
from functools import partial

from lumactl.editing.switched_rules import FILMS, UNUSED, RuleSwitch, moves_the_light
from lumactl.gui.pacing import Pacer
from lumactl.gui.pages.automatic.learnt import Learnt
from lumactl.gui.pages.automatic.night import NightCard
from lumactl.gui.pages.automatic.room import RoomCard
from lumactl.gui.pages.automatic.rule_words import ALWAYS, rule_line
from lumactl.gui.pages.automatic.switch import SwitchCard
from lumactl.gui.pages.entries.page import ConfigProblem, complaining
from lumactl.gui.service import Service
from lumactl.gui.settings import Settings
from lumactl.gui.widgets.basics import MARGIN, Scrolled, column, row
from lumad.language import _
from lumadrivers.problems import Kind


class SwitchesPage(Scrolled):
    def __init__(self, service: Service, pacer: Pacer, settings: Settings) -> None:
        cards = (
            RoomCard(service, settings),
            NightCard(service, pacer, settings),
            _FilmsCard(service, settings),
            _UnusedCard(service, settings),
        )
        both = row(column(*cards, None), Learnt(service, settings), gap=12, stretch=(1, 1))
        super().__init__(column(ConfigProblem(settings), both, margin=MARGIN, gap=12))


class _RuleCard(SwitchCard):
    _rules: RuleSwitch
    _title: str
    _about: str

    def __init__(self, service: Service, settings: Settings) -> None:
        super().__init__(self._title, self._turn)
        self._service, self._settings = service, settings
        settings.changed.connect(self._show)
        service.changed.connect(self._show)

    def _limits(self) -> Sequence[str]:
        """What keeps the rule from doing all that it says on this desk."""
        return ()

    def _turn(self, on: bool) -> None:
        done = _("“{switch}” is turned on.") if on else _("“{switch}” is turned off.")
        with complaining(self._service), self._settings.editing(done.format(switch=self._title)) as file:
            self._rules.turn(file, on)
        self._show()

    def _show(self) -> None:
        file, state = self._settings.file, self._service.state
        acting = self._rules.acting(file) if file else []
        self.switch.setChecked(bool(acting))
        self.switch.setEnabled(file is not None)
        about = self._about
        if file and not self._rules.is_stock(file):
            rule = (acting or [file.config.automation.written_rules[self._rules.numbers(file)[0]].item])[0]
            when, what, _remark = rule_line(rule, list(state.displays.values()))
            own = _("Your own rule: {what}") if when == ALWAYS else _("Your own rule: {when}. {what}")
            about = own.format(when=when, what=what)
        is_blind = acting and any(each["kind"] == Kind.NO_FOCUS for each in state.problems)
        blind = _("This desktop does not tell lumad of its windows, so this has no effect.")
        self.explain(about, *[blind] if is_blind else self._limits())


class _FilmsCard(_RuleCard):
    _rules = FILMS
    _title = _("Leave films alone")
    _about = _("While a window is full screen, that screen keeps the light that it had, and no rule dims it.")

    def _limits(self) -> Sequence[str]:
        file = self._settings.file
        if file and any(map(partial(moves_the_light, file.config.automation), FILMS.acting(file))):
            return [_("That can make the light jump when a film begins.")]
        displays = self._service.state.displays.values()
        goes_on = _("The modes for a battery and for an OLED panel go on working.")
        return [goes_on] * any(each["mode"] in ("saver", "oled") for each in displays)


class _UnusedCard(_RuleCard):
    _rules = UNUSED
    _title = _("Dim the screens that I am not using")
    _about = _("The screens without the active window get less than a third of their light.")

    def _limits(self) -> Sequence[str]:
        displays = self._service.state.displays.values()
        if len(displays) < 2:
            return [_("This needs a second screen.")]
        spared = _("A monitor that only its backlight can dim is left out, as that would wear it.")
        return [spared] * any(each["ramp"] == "none" and each["writes_per_day"] for each in displays)
