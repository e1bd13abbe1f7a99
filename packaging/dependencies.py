"""Sorts pyproject's dependencies into those that this Debian has in a fit version, and those to carry.

It runs in the build's root, and writes debian/lumad.needs and carried.txt. Internal.
"""

import re
import subprocess
import sys
import tomllib
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

_DEBIAN_NAMES = Path("/usr/share/dh-python/dist/cpython3_fallback")  # a project and its package on each line
_RELATIONS = {">=": ">=", "<": "<<"}


def main() -> None:
    project = tomllib.loads(Path("pyproject.toml").read_text())["project"]
    lines = (line.split() for line in _DEBIAN_NAMES.read_text().splitlines())
    packages = {canonicalize_name(words[0]): words[1] for words in lines}
    needs = _relations("python3", "", Requirement(f"python{project['requires-python']}"))
    carried = []
    for requirement in map(Requirement, project["dependencies"]):
        package = packages.get(canonicalize_name(requirement.name), "")
        found = _version_of(package) if package else None
        if found and found[1] in requirement.specifier:
            needs += _relations(package, found[0], requirement)
        else:
            carried.append(f"{requirement}\n")
    Path("debian/lumad.needs").write_text(", ".join(needs))
    Path("carried.txt").write_text("".join(carried))


def _version_of(package: str) -> tuple[str, str] | None:
    """Debian's epoch with its colon, and the makers' own version."""
    shown = subprocess.run(
        ("apt-cache", "show", "--no-all-versions", package), capture_output=True, text=True
    )
    found = re.search(r"^Version: (\d+:)?(\d+(?:\.\d+)*)", shown.stdout, re.MULTILINE)
    return (found[1] or "", found[2]) if found else None


def _relations(package: str, epoch: str, requirement: Requirement) -> list[str]:
    if (
        requirement.marker
        or requirement.extras
        or {each.operator for each in requirement.specifier} - {*_RELATIONS}
    ):
        sys.exit(f"pyproject.toml: the package takes only the bounds >= and <, and not {requirement}")
    bounds = sorted(requirement.specifier, key=str, reverse=True)
    return [f"{package} ({_RELATIONS[each.operator]} {epoch}{each.version})" for each in bounds] or [package]


if __name__ == "__main__":
    main()
