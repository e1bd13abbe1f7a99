"""Each rule that holds claims its preset's settings, or a pause. The first in the config wins."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from lumad.automation.precedence import RULE, Advice, Claim, Claims, Situation, Taught
from lumad.automation.rules import IDLENESS, POWER, WINDOWS, Facts, Rule
from lumad.config.automation import AutomationConfig
from lumad.desk.sources.source import Source
from lumad.settings import CEILING, PAUSE, Setting
from lumad.store.records import ROOM, Onset


class Rules(Source):
    """A rule's onset stands until the rule is seen to end, so a silent sensor beats no command."""

    _facts = Facts(unheard=POWER + WINDOWS + IDLENESS)

    def configure(self, config: AutomationConfig) -> None:
        self._config = config
        self._match()

    def see(self, facts: Facts) -> None:
        self._facts, before = facts, self._holding
        self._match()
        if self._holding != before:
            self._changed()

    def advice(self, names: Sequence[str]) -> Sequence[Advice]:
        return [self._advice_of(rule) for rule in self._holding if rule.acts_on(names)]

    def _match(self) -> None:
        now_s = self._now().wall_s
        rules, facts, onsets = self._config.rules, self._facts, self._onsets.records
        self._holding: list[Rule] = [rule for rule in rules if rule.holds(facts)]
        for key in onsets.keys() - {ROOM, *(rule.key for rule in rules if rule.may_hold(facts))}:
            del onsets[key]
        for rule in self._holding:
            onsets.setdefault(rule.key, Onset(now_s))
        self._onsets.save()

    def _advice_of(self, rule: Rule) -> Advice:
        values = dict(self._config.preset(rule.preset)) if rule.preset else {}
        values |= {PAUSE.name: True} if rule.pause else {}
        since_s = self._onsets.records[rule.key].since_s
        return _Holding({name: Claim(RULE, value, since_s, rule.label) for name, value in values.items()})


@dataclass(frozen=True)
class _Holding(Advice):
    claims: Claims

    def claim(self, setting: Setting[Any], below: Claim | None, situation: Situation) -> Claim | None:
        return self.claims.get(setting.name, below)

    def learn(self, nits: float, below: Taught, situation: Situation) -> Taught:
        """A correction of a rule's ceiling says nothing of the sources under it."""
        return {} if CEILING.name in self.claims else below
