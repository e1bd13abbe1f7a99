"""In mode `auto`, what the user has taught moves the ceiling: for the evening, the battery and the room."""

from collections.abc import Sequence
from typing import Any

from lumad.automation.precedence import Advice, Claim, Situation
from lumad.desk.sources.source import Source
from lumad.settings import CEILING, Setting


class LearntLight(Source):
    def advice(self, names: Sequence[str]) -> Sequence[Advice]:
        return [_Learnt()]


class _Learnt(Advice):
    def claim(self, setting: Setting[Any], below: Claim | None, situation: Situation) -> Claim | None:
        return (situation.learnt_ceiling or below) if setting is CEILING else below
