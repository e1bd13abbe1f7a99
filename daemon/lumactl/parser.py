"""The commands of `lumactl`, and their options. Each names the module that holds its function."""

import argparse
from collections.abc import Callable
from functools import partial
from typing import Any

from lumad import __version__, values
from lumad.arguments import Parser
from lumad.modes import MODES
from lumad.monitor_controls import CONTROLS, Choice, Range
from lumad.settings import PLAIN, Setting
from lumad.wording import listed

_Options = Callable[[argparse.ArgumentParser], object]


def build(only: str | None = None) -> Parser:
    """With a command's name, the others are left out: they would take a fifth of a `set-max`."""
    parser = Parser(
        prog="lumactl",
        description="Drives lumad, which holds every display at a luminance in cd/m².",
        epilog="Exit status: 0 done, 1 failed, 2 bad usage or value, 3 service not running.",
    )
    parser.add_argument("--version", action="version", version=f"lumactl {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", dest="command", required=True)
    for name in [only] if only in _COMMANDS else _COMMANDS:
        module, summary, *options = _COMMANDS[name]
        command = commands.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
        command.set_defaults(module=f"lumactl.commands.{module}", function=name.replace("-", "_"))
        for add in options:
            add(command)
    return parser


def path(text: str) -> object:
    from pathlib import Path  # which the quick commands do without

    return Path(text)


def max_nits(arguments: argparse.Namespace) -> float:
    """The `--max` of a command that needs no service, and so has no display to take a step or a share of."""
    change = values.parse_ceiling(arguments.max)
    if change.relative or change.percent:
        raise values.InvalidValue("--max takes a luminance in cd/m², such as 300")
    return change.amount


def _argument(*names: str, **details: Any) -> _Options:
    return lambda command: command.add_argument(*names, **details)


_ALL = _argument("-d", "--display", help="a connector, label, id or name, or focused (default: all)")
_ONE = _argument("-d", "--display", help="a connector, label, id or name, or focused (default: the only one)")
_WAIT = _argument("--wait", action="store_true", help="return once the light has arrived")
_JSON = _argument("--json", action="store_true", help="for programs")


def _add_setting(setting: Setting[Any], command: argparse.ArgumentParser) -> None:
    command.add_argument("value", metavar=setting.argument[0], help=setting.argument[1])
    command.set_defaults(function="set_setting", setting=setting)


def _add_control(control: Choice | Range, command: argparse.ArgumentParser) -> None:
    if isinstance(control, Choice):
        valid = f"such as {control.examples} (default: list them)"
    else:
        valid = f"{listed(['0 to 100', '+5', '-5', *control.words], 'or')} (default: show it)"
    command.add_argument("value", metavar=control.name.upper(), nargs="?", help=valid)
    command.set_defaults(function="set_control", control=control)


def _add_offline(command: argparse.ArgumentParser, kind: str) -> None:
    command.add_argument(kind, metavar=kind.upper(), type=path)
    command.add_argument("--max", metavar="NITS", default="300", help="the ceiling, in cd/m² (default: 300)")
    command.add_argument(
        "--config", metavar="FILE", type=path, help="for the modes' settings (default: yours)"
    )
    _JSON(command)


def _add_simulate(command: argparse.ArgumentParser) -> None:
    command.add_argument("--mode", help=f"{', '.join(MODES)} (default: the config's)")
    command.add_argument(
        "--monitor",
        type=str.lower,
        choices=("ddc", "laptop", "oled"),
        default="laptop",
        help="default: laptop",
    )
    command.add_argument("--plot", metavar="FILE.png", type=path, help="draw the light over time")
    _add_offline(command, "video")


def _add_halftone(command: argparse.ArgumentParser) -> None:
    command.add_argument("source", metavar="IN", type=path)
    command.add_argument("target", metavar="OUT", type=path, help="lossless, such as .png")
    command.add_argument("--preview", metavar="FILE.png", type=path, help="simulate it on a TN panel")
    _add_pattern(command)


def _add_shader(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--for",
        dest="compositor",
        required=True,
        type=str.lower,
        choices=("picom", "picom9", "picom10", "hyprland", "gnome", "kwin"),
        help="picom is the version that is installed",
    )
    command.add_argument(
        "-o", "--output", dest="file", metavar="FILE", type=path, help="default: under ~/.local/share"
    )
    command.add_argument(
        "--off", action="store_true", help="with --for gnome or kwin: turn the shader off again"
    )
    _add_pattern(command)


def _add_pattern(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--pattern",
        help="double-subpixel (default), checker, pixel-2x4, pixel-4x2, green-magenta, red-cyan, blue-yellow,"
        " stagger-bright or stagger-dark",
    )
    command.add_argument("--branches", help="linear, power or hybrid (default)")
    command.add_argument("--strength", metavar="P", help="1 is off (default: 2.4, or 2 for power)")
    command.add_argument("--quad", action="store_true", help="blocks of 2 x 2, for 170 ppi and more")
    command.add_argument("--overlap", metavar="SHARE", help="0 (default) to 1: softens a quad's hand-overs")
    command.add_argument(
        "--threshold",
        metavar="LEVELS",
        default="100",
        help="neighbours further apart are kept (default: 100)",
    )
    command.add_argument(
        "--inversion", type=str.lower, choices=("row", "dot"), help="the panel's, to be warned of flicker"
    )
    response = command.add_mutually_exclusive_group()
    response.add_argument("--gamma", help="of the panel (default: 2.2)")
    response.add_argument("-d", "--display", help="take this display's measured response")


def _add_meter(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "--meter", choices=("spotread", "manual"), default="spotread", help="manual: you type each reading"
    )
    command.add_argument("--instrument", metavar="NAME", help="part of the meter's name, or its serial port")
    command.add_argument("--display-type", metavar="LETTER", help="for spotread's -y")
    command.add_argument(
        "--correction", metavar="FILE", type=path, help="a .ccmx or .ccss, for spotread's -X"
    )


def _add_calibrate(command: argparse.ArgumentParser) -> None:
    command.add_argument("--quick", action="store_true", help="greys only, and no single channels")
    _add_meter(command)
    actions = command.add_subparsers(title="instead of measuring", metavar="[ACTION]", dest="action")
    reading = actions.add_parser("import", help="read CSV, .ti3, .cal, an ICC profile or a DCMTK file")
    writing = actions.add_parser("export", help="write .csv, .cal, DCMTK's .lut or an .icc profile")
    undoing = actions.add_parser("undo", help="go back to the calibration before")
    for action in (reading, writing):
        action.add_argument("file", metavar="FILE", type=path)
    for action in (reading, writing, undoing):
        action.add_argument("-d", "--display", default=argparse.SUPPRESS, help="a connector, id or name")
        _WAIT(action)
    reading.add_argument(
        "--backlight", metavar="PERCENT", help="at which it was measured (default: the present)"
    )
    writing.add_argument(
        "--format", choices=("csv", "cal", "dcmtk", "icc"), help="default: by the file's name"
    )


def _add_verify(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "-d",
        "--display",
        action="append",
        help="a connector, id or name; repeat it for several (default: the only one, or with --class all)",
    )
    command.add_argument(
        "--class", dest="use", metavar="CLASS", help="diagnostic, mammography, review, or one from the config"
    )
    command.add_argument(
        "--uniformity",
        nargs="?",
        const=5,
        type=int,
        choices=(5, 9),
        help="also read so many places (default: 5)",
    )
    command.add_argument(
        "--from",
        dest="file",
        metavar="FILE",
        type=path,
        help="test a file's readings against the GSDF; with -d, store the result",
    )
    _add_meter(command)
    command.add_argument(
        "--limit", metavar="PERCENT", help="of the contrast error (default: the class's, or else 10)"
    )
    command.add_argument(
        "--ambient",
        metavar="NITS",
        help="the room's reflection, in cd/m² (default: the file's or the config's)",
    )
    _JSON(command)
    command.add_argument("--report", metavar="FILE.html", type=path, help="write a printable page")


_CEILINGS = "300 (cd/m²), +20, -20, 60%% of the display's maximum, or a step that looks even: +10%%, -10%%"
_CEILING = _argument("value", metavar="CEILING", help=_CEILINGS)
_NIGHT = _argument("value", metavar="WARMTH", help="1000 to 6500 (K), on (as last time, or else 3400) or off")
_NOTIFY = _argument("--notify", action="store_true", help="show the new level in a notification")
_PATTERN = _argument(
    "test",
    metavar="NAME",
    nargs="?",
    help="overall, greys, field-dark, field-light or check (default: list all)",
)
_MATCHED = _argument("-d", "--display", required=True, help="the one to adjust")
_REFERENCE = _argument("--to", metavar="DISPLAY", required=True, help="the one whose cd/m² you trust more")
_PRESET = _argument(
    "name",
    metavar="NAME",
    nargs="?",
    help="such as office, night or movie, or off to go back (default: list them)",
)
_DURATION = _argument(
    "duration", metavar="DURATION", nargs="?", help="such as 90s, 30m or 2h (default: until resumed)"
)
_BUG_JSON = _argument("--json", action="store_true", help="for programs; holds no serial number")
_REPORT = _argument("--report", metavar="FILE", type=path, help="also write all that a bug report needs")
_CAPTURE = _argument(
    "--capture",
    action=argparse.BooleanOptionalAction,
    help="allow or forbid lumad to read the screen (default: your earlier answer)",
)
_IMAGE = partial(_add_offline, kind="image")

# The module, the summary, and what adds the options.
_COMMANDS: dict[str, tuple[str, str, *tuple[_Options, ...]]] = {
    "status": ("status", "show each display's light, and why", _ALL, _JSON),
    "watch": ("status", "print each change", _ALL, _JSON),
    "set-max": ("choices", "set the ceiling, the luminance of white", _ALL, _WAIT, _NOTIFY, _CEILING),
    **{each.command: ("choices", each.summary, _ALL, _WAIT, partial(_add_setting, each)) for each in PLAIN},
    **{
        f"set-{each.name}": ("monitor_controls", each.summary, _ALL, _WAIT, partial(_add_control, each))
        for each in CONTROLS
    },
    "set-night": ("choices", "make white warm from sunset to sunrise", _ALL, _WAIT, _NIGHT),
    "preset": ("choices", "set a preset's ceiling, temperature, mode and curve", _ALL, _WAIT, _PRESET),
    "pause": ("choices", "stop adapting, and hold the ceiling", _ALL, _WAIT, _DURATION),
    "resume": ("choices", "adapt again", _ALL, _WAIT),
    "forget": ("choices", "forget what was learnt of your taste; with -d, its offset", _ALL, _WAIT),
    "reset": ("choices", "forget the choices made with lumactl", _ALL, _WAIT),
    "match": ("match", "match one display's light to another's, by eye", _MATCHED, _REFERENCE, _WAIT),
    "calibrate": ("calibrate", "measure a display, or import a measurement", _ONE, _add_calibrate),
    "verify": ("verify", "test a display against its curve, and the limits of its use", _add_verify),
    "pattern": ("pattern", "show a test pattern, or make the visual check", _ONE, _PATTERN),
    "doctor": ("doctor", "check the machine, and print the fix for each fault", _BUG_JSON, _REPORT),
    "analyze": ("analyze", "show a picture's histogram, and what each mode would do", _IMAGE),
    "simulate": ("simulate", "run a mode over a film, on a simulated display", _add_simulate),
    "halftone": ("halftone", "make a picture that keeps its tones when seen from the side", _add_halftone),
    "shader": ("halftone", "write a shader that halftones the whole desktop", _add_shader),
    "reload": ("choices", "read the config again"),
    "gui": ("gui", "open the window", _argument("-d", "--display", help="open on this display's own page")),
    "flyout": (
        "gui",
        "open or close the small panel of sliders",
        _argument("--at", default="", metavar="X,Y", help="beside this point (default: the pointer)"),
    ),
    "get-qt": ("gui", "download Qt for the window, where the system has no package of it"),
    "identify": ("identify", "show each display's label or name on it, for a few seconds", _ALL),
    "tray": ("tray", "show an icon with a menu in the panel"),
    "install": ("install", "set lumad up for this user, and start it", _CAPTURE),
    "uninstall": ("install", "undo that; the config and calibrations stay"),
    "demo": ("demo", "show the service at work on a simulated monitor"),
}
