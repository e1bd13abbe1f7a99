"""Man pages, made from a parser by argparse-manpage."""

import argparse

from argparse_manpage.manpage import Manpage

from lumad import __version__

_SUMMARIES = {"lumad": "hold every display at a luminance", "lumactl": "drive the lumad service"}
_FILES = r""".TP
.I $XDG_CONFIG_HOME/lumad/config.toml
The config, which is optional. It is read over those in $XDG_CONFIG_DIRS.
.TP
.I $XDG_STATE_HOME/lumad/
Choices, the write budget and calibrations."""


def page(parser: argparse.ArgumentParser) -> bytes:
    # The help's line breaks would follow the terminal's width, and split words at their hyphens.
    _unwrap(parser)
    manual = Manpage(parser, format="single-commands-section")
    manual.source, manual.manual = f"lumad {__version__}", "User Commands"
    manual.description = _SUMMARIES[parser.prog]
    manual.add_section("files", "=", _FILES)
    manual.add_section(
        "see also", "=", "\n".join(f".BR {name} (1)" for name in _SUMMARIES if name != parser.prog)
    )
    # As escapes, for a troff that does not read UTF-8.
    return "".join(each if each.isascii() else f"\\[u{ord(each):04X}]" for each in str(manual)).encode()


def _unwrap(parser: argparse.ArgumentParser) -> None:
    parser.formatter_class = lambda prog: argparse.HelpFormatter(prog, width=10_000)
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for command in action.choices.values():
                command.description = None  # it repeats the summary, which the page has already
                _unwrap(command)
