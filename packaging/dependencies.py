"""Words pyproject's dependencies for each format. Internal."""

import sys
from typing import Any

from packaging.requirements import Requirement

# Pure Python, and absent or too old on one of the systems. So every package carries them.
_CARRIED = {"argparse-manpage", "mss", "shtab"}
# Debian's package, and Arch's. An rpm asks for a library by its name on PyPI.
_NAMES = {
    "python": ("python3", "python"),
    "charset-normalizer": ("python3-charset-normalizer", "python-charset-normalizer"),
    "jeepney": ("python3-jeepney", "python-jeepney"),
    "matplotlib": ("python3-matplotlib", "python-matplotlib"),
    "numpy": ("python3-numpy", "python-numpy"),
    "pillow": ("python3-pil", "python-pillow"),
    "python-xlib": ("python3-xlib", "python-xlib"),
    "pyudev": ("python3-pyudev", "python-pyudev"),
    "pyusb": ("python3-usb", "python-pyusb"),
    "scipy": ("python3-scipy", "python-scipy"),
    "tomlkit": ("python3-tomlkit", "python-tomlkit"),
    "tqdm": ("python3-tqdm", "python-tqdm"),
}
_DEBIAN_EPOCHS = {"numpy": "1:"}


def carried(project: dict[str, Any]) -> list[str]:
    return [each for each in project["dependencies"] if Requirement(each).name in _CARRIED]


def needs(project: dict[str, Any], form: str) -> str:
    words = []
    for each in map(Requirement, (f"python{project['requires-python']}", *project["dependencies"])):
        if each.name in _CARRIED:
            continue
        if each.name not in _NAMES:
            sys.exit(f"packaging/dependencies.py: name the packages of {each.name}, or carry it")
        if each.marker or each.extras or {bound.operator for bound in each.specifier} - {"<"} != {">="}:
            sys.exit(f"pyproject.toml: a package takes the bound >=, and at most < beside it, not {each}")
        bounds = sorted(each.specifier, key=str, reverse=True)
        words += [_relation(form, each.name, bound.operator, bound.version) for bound in bounds]
    return (" " if form == "arch" else ", ").join(words)


def _relation(form: str, name: str, operator: str, version: str) -> str:
    debian, arch = _NAMES[name]
    return {
        "deb": f"{debian} ({operator.replace('<', '<<')} {_DEBIAN_EPOCHS.get(name, '')}{version})",
        "rpm": f"{'python3' if name == 'python' else f'python3dist({name})'} {operator} {version}",
        "arch": f"'{arch}{operator}{version}'",
    }[form]
