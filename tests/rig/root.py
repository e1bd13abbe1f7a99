"""A newer Debian, whose programs run beside this machine's and share its /tmp, buses and devices."""

import os
import re
import tempfile
from pathlib import Path

import pytest

from rig.common import required

ROOTS = Path("/var/cache/lumad-tests")  # as in scripts/debian_root.sh
STABLE, NEXT = "trixie", "sid"
SUITES = os.environ.get("LUMAD_TEST_SUITES", STABLE).split()


def on_desktops(cases):
    """The parameters of a fixture that runs a real desktop. `make test` has only its `main_job` tests."""
    return [pytest.param(each, marks=pytest.mark.desktop) for each in cases]


class Root:
    """The stable release's tests never skip in CI. The other releases move, and may not be installable."""

    def __init__(self, suite):
        self.suite, self.path = suite, ROOTS / suite
        reason = f"`scripts/debian_root.sh {suite}` makes it"
        if suite.startswith(STABLE):
            required(self.path / "packages", reason)
        elif not (self.path / "packages").exists():
            pytest.skip(f"there is no root of Debian {suite}: {reason}")

    def version(self, package):
        """Its makers' own, as a tuple of numbers."""
        records = (self.path / "var/lib/dpkg/status").read_text()
        record = records.partition(f"Package: {package}\n")[2]
        return tuple(map(int, re.search(r"\nVersion: (?:\d+:)?(\d+(?:\.\d+)*)", record)[1].split(".")))

    def find(self, pattern):
        """The one file of this pattern, by its place in the root."""
        (path,) = self.path.glob(pattern)
        return f"/{path.relative_to(self.path)}"

    def command(self, *words, folders=None):
        """`folders` are this machine's, by their place in the root."""
        shared = {tempfile.gettempdir(): tempfile.gettempdir(), "/tmp": "/tmp", **(folders or {})}
        scratch = (place for place in ("run", "var/lib/colord") if (self.path / place).exists())
        return [
            *("bwrap", "--die-with-parent", "--ro-bind", self.path, "/", "--dev", "/dev"),
            *("--dev-bind", "/dev/pts", "/dev/pts"),  # umockdev's device nodes are terminals
            *("--bind", "/proc", "/proc", "--ro-bind", "/etc/passwd", "/etc/passwd"),
            *(word for place in scratch for word in ("--tmpfs", f"/{place}")),
            *(word for place, folder in shared.items() for word in ("--bind", folder, place)),
            *words,
        ]
