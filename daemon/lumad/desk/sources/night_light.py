"""The desktop's night light tints a white that is otherwise left as it is."""

import math
from collections.abc import Sequence
from typing import Any

from lumad.automation.precedence import NIGHT_LIGHT, Advice, Claim, Situation
from lumad.desk.sources.source import Source
from lumad.settings import TEMPERATURE, Setting


class NightLight(Source):
    def advice(self, names: Sequence[str]) -> Sequence[Advice]:
        return [_Tint()]


class _Tint(Advice):
    def claim(self, setting: Setting[Any], below: Claim | None, situation: Situation) -> Claim | None:
        if setting is not TEMPERATURE or not situation.night_kelvin:
            return below
        otherwise = situation.winner(setting, below)
        if otherwise.value or otherwise.automatic:
            return below
        return Claim(NIGHT_LIGHT, situation.night_kelvin, math.inf)  # a command for native white is no newer
