"""The rules behind the window's switches. A rule that the user wrote or changed to that end counts too."""

import re
from collections.abc import Callable
from typing import NamedTuple

from lumactl.editing.config_file import ConfigFile, Item
from lumad.automation.rules import SHOWING, UNFOCUSED, Rule
from lumad.config.automation import AutomationConfig
from lumad.settings import CEILING, MODE

_PLAYER = re.compile(
    r"(?i)mpv|vlc|totem|showtime|celluloid|haruna|kodi|mplayer|clapper|parole|dragon|kaffeine"
)


class RuleSwitch(NamedTuple):
    stock: Item  # what the switch writes
    fits: Callable[[Rule, AutomationConfig], bool]
    is_exception: bool = False  # it must come before every rule that dims

    def numbers(self, file: ConfigFile) -> list[int]:
        """Of the rules that are this switch's, whether or not they are turned on."""
        config = file.config.automation
        return [number for number, each in enumerate(config.written_rules) if self.fits(each.item, config)]

    def acting(self, file: ConfigFile) -> list[Rule]:
        config = file.config.automation
        return [rule for rule in config.rules if self.fits(rule, config)]

    def is_stock(self, file: ConfigFile) -> bool:
        """True if no rule of this switch's has anything of the user's own."""
        return all(file.items("rule")[number] == self.stock for number in self.numbers(file))

    def turn(self, file: ConfigFile, on: bool) -> None:
        """A rule with anything of the user's own is turned off and on, and never removed."""
        items, numbers = file.items("rule"), self.numbers(file)
        with file.editing_list("rule") as document:
            for number in reversed(numbers):
                if not on and items[number] == self.stock:
                    document.remove_item("rule", number)
                else:
                    document.change_item("rule", number, {"enabled": None if on else False})
            if on and not numbers:
                document.add_item("rule", self.stock)
                dims = [number for number, item in enumerate(items) if "dim" in item and self.is_exception]
                for number in range(len(items), min(dims, default=len(items)), -1):
                    document.swap_items("rule", number - 1, number)


def moves_the_light(config: AutomationConfig, rule: Rule) -> bool:
    """True if the light may jump when this rule, which is in force, begins to hold."""
    return rule.pause or bool(config.settings_of(rule).keys() & {CEILING.name, MODE.name})


def _spares_films(rule: Rule, config: AutomationConfig) -> bool:
    preset = config.preset(rule.preset) if rule.preset and config.has_preset(rule.preset) else {}
    is_fixed = {**preset, **dict(rule.settings)}.get(MODE.name) == "fixed"
    by_player = any(map(_PLAYER.search, rule.applications or ())) and rule.fullscreen is not False
    by_size = rule.fullscreen is True and (rule.steady or not rule.applications)
    calms = rule.steady or rule.pause or is_fixed or rule.dim == 1
    return rule.place in (None, SHOWING) and (by_player or by_size) and calms


def _dims_unused(rule: Rule, _config: AutomationConfig) -> bool:
    return rule.place == UNFOCUSED and rule.dim is not None and rule.dim < 1


# It names no player, as most films are watched in a browser.
FILMS = RuleSwitch({"fullscreen": True, "display": SHOWING, "steady": True, "dim": 1}, _spares_films, True)
UNUSED = RuleSwitch({"display": UNFOCUSED, "dim": 0.3}, _dims_unused)
