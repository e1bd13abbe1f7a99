"""The desktop's automatic brightness counts as ambient light, unless the config has its own."""

from collections.abc import Sequence
from typing import Any

from lumad.automation.precedence import Advice, Claim, Situation
from lumad.config.automation import AutomationConfig
from lumad.desk.sources.source import Source
from lumad.settings import CEILING, Setting


class DesktopBrightness(Source):
    def configure(self, config: AutomationConfig) -> None:
        self._counts = config.ambient is None

    def advice(self, names: Sequence[str]) -> Sequence[Advice]:
        return [_Scaled()] if self._counts else []


class _Scaled(Advice):
    def claim(self, setting: Setting[Any], below: Claim | None, situation: Situation) -> Claim | None:
        return (situation.desktop_ceiling or below) if setting is CEILING else below
