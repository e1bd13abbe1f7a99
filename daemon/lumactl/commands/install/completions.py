"""Shell completions, made from a parser by shtab."""

import argparse
from collections.abc import Iterator

import shtab

from lumactl.halftone.branches import DEFAULT_STRENGTHS
from lumactl.halftone.patterns import PATTERNS
from lumactl.parser import path
from lumad.modes import MODES
from lumad.monitor_controls import CONTROLS
from lumad.qa import limits

# By metavar, or else by name. The parser has no `choices` for these, as it takes other spellings too.
_SUGGESTIONS = {
    "MODE": tuple(MODES),
    "CURVE": ("native", "srgb", "gamma:2.2", "gamma:2.4", "gsdf"),
    "KELVIN": ("native", "clear-base", "blue-base", "3400", "4000", "5000", "6500"),
    **{each.name.upper(): each.words for each in CONTROLS},
    "WARMTH": ("on", "off", "2700", "3400", "4500"),
    "CLASS": tuple(limits.SHIPPED),
    "TEST": ("overall", "greys", "field-dark", "field-light", "check"),
    "DURATION": ("10m", "30m", "1h", "2h"),
    "PATTERN": tuple(PATTERNS),
    "BRANCHES": tuple(DEFAULT_STRENGTHS),
}
# By name: what only the service knows. Each prints one word a line, in all three shells.
_DISPLAYS = "lumactl status 2>/dev/null | sed -n '1d; /./!q; s/ .*//p'"
_QUERIES = {
    "name": "lumactl preset 2>/dev/null | sed 's/ .*//'",
    "display": _DISPLAYS,
    "to": _DISPLAYS,
}


def script(parser: argparse.ArgumentParser, shell: str) -> bytes:
    """Marks the parser's arguments, which leaves it unfit for parsing."""
    for action in _arguments(parser):
        if action.type is path:
            vars(action)["complete"] = shtab.FILE
        elif action.dest in _QUERIES:
            vars(action)["complete"] = _asking(f"_lumactl_{action.dest}s", _QUERIES[action.dest])
        elif words := _SUGGESTIONS.get(str(action.metavar)) or _SUGGESTIONS.get(action.dest.upper()):
            action.choices = words
    return f"{shtab.complete(parser, shell)}\n".encode()


def _arguments(parser: argparse.ArgumentParser) -> Iterator[argparse.Action]:
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                yield from _arguments(command)
        else:
            yield action


def _asking(function: str, query: str) -> shtab.CompleteType:
    """In zsh, `shtab.cmd` would run every query once, as the script is loaded, and never again."""
    matching = 'while read -r word; do [[ $word == "$1"* ]] && echo "$word"; done'
    return {
        "bash": function,
        "zsh": function,
        "fish": f"({query})",
        "preamble": {
            "bash": f"{function}() {{ {query} | {matching}; }}",
            "zsh": f'{function}() {{ compadd "$@" -- $({query}) }}',
        },
    }
