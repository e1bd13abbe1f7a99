"""Each rule that holds claims its settings, a dim or a pause. The first in the config wins."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from lumad.automation.precedence import RULE, Advice, Claim, Claims, Dim, Situation, Taught
from lumad.automation.rules import IDLENESS, PLACES, POWER, UNFOCUSED, WINDOWS, Facts, Rule
from lumad.config.automation import AutomationConfig
from lumad.desk.sources.source import Source
from lumad.settings import CEILING, PAUSE, Setting
from lumad.store.records import ROOM, Onset


class Rules(Source):
    """A rule's onset stands until the rule is seen to end, so a silent sensor beats no command.

    A rule with a `place` begins and ends on each display by itself.
    """

    takes_labels = True
    _facts = Facts(unheard=POWER + WINDOWS + IDLENESS + PLACES)

    def configure(self, config: AutomationConfig) -> None:
        self._config = config
        self._match()

    def see(self, facts: Facts) -> None:
        self._facts, before = facts, self._holding
        self._match()
        if self._holding != before:
            self._changed()

    def advice(self, names: Sequence[str]) -> Sequence[Advice]:
        return [
            self._advice_of(rule, display_id)
            for rule, display_id in self._holding
            if (display_id in names if rule.place else rule.acts_on(names))
        ]

    def _match(self) -> None:
        now_s = self._now().wall_s
        rules, facts, onsets = self._config.rules, self._facts, self._onsets.records
        self._holding: list[tuple[Rule, str]] = [
            (rule, display_id) for rule in rules if rule.holds(facts) for display_id in _places(rule, facts)
        ]
        possible = [rule for rule in rules if rule.may_hold(facts)]
        standing = {ROOM, *(_key(rule, each) for rule in possible for each in _places(rule, facts))}
        unplaced = tuple(_key(rule, "") for rule in possible if rule.place and PLACES[0] in facts.unheard)
        for key in onsets.keys() - standing:
            if not key.startswith(unplaced):
                del onsets[key]
        for rule, display_id in self._holding:
            if rule.sets_something:
                onsets.setdefault(_key(rule, display_id), Onset(now_s))
        self._onsets.save()

    def _advice_of(self, rule: Rule, display_id: str) -> Advice:
        values = self._config.settings_of(rule) | ({PAUSE.name: True} if rule.pause else {})
        since_s = self._onsets.records[_key(rule, display_id)].since_s if values else 0.0
        return _Holding(
            {name: Claim(RULE, value, since_s, rule.label) for name, value in values.items()},
            None if rule.dim is None else Dim(rule.dim, rule.label, fleeting=rule.place == UNFOCUSED),
            rule.steady,
        )


def _places(rule: Rule, facts: Facts) -> list[str]:
    return sorted(rule.places(facts)) if rule.place else [""]


def _key(rule: Rule, display_id: str) -> str:
    return f"{rule.key} on {display_id}" if rule.place else rule.key


@dataclass(frozen=True)
class _Holding(Advice):
    claims: Claims
    own_dim: Dim | None
    is_steady: bool

    @property
    def steady(self) -> bool:
        return self.is_steady

    @property
    def dim(self) -> Dim | None:
        return self.own_dim

    def claim(self, setting: Setting[Any], below: Claim | None, situation: Situation) -> Claim | None:
        return self.claims.get(setting.name, below)

    def learn(self, nits: float, below: Taught, situation: Situation) -> Taught:
        """A correction of a rule's ceiling says nothing of the sources under it."""
        return {} if CEILING.name in self.claims else below
