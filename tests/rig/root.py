"""A newer Debian, whose programs run beside this machine's and share its /tmp, buses and devices."""

import os
import tempfile
from pathlib import Path

import pytest

from rig.common import required

ROOTS = Path("/var/cache/lumad-tests")  # as in scripts/debian_root.sh
STABLE = "trixie"
SUITES = os.environ.get("LUMAD_TEST_SUITES", "trixie forky").split()


class Root:
    """The stable release's tests never skip in CI. The other releases move, and may not be installable."""

    def __init__(self, suite):
        self.suite, self.path = suite, ROOTS / suite
        reason = f"`scripts/debian_root.sh {suite}` makes it"
        if suite == STABLE:
            required(self.path / "packages", reason)
        elif not (self.path / "packages").exists():
            pytest.skip(f"there is no root of Debian {suite}: {reason}")

    def major_version(self, package):
        records = (self.path / "var/lib/dpkg/status").read_text()
        record = records.partition(f"Package: {package}\n")[2]
        return int(record.partition("\nVersion: ")[2].replace("~", ".").partition(".")[0])

    def command(self, *words, folders=None):
        """`folders` are this machine's, by their place in the root."""
        shared = {tempfile.gettempdir(): tempfile.gettempdir(), "/tmp": "/tmp", **(folders or {})}
        return [
            *("bwrap", "--die-with-parent", "--ro-bind", self.path, "/", "--dev", "/dev"),
            *("--bind", "/proc", "/proc", "--ro-bind", "/etc/passwd", "/etc/passwd"),
            *(word for place in ("/run", "/var/lib/colord") for word in ("--tmpfs", place)),
            *(word for place, folder in shared.items() for word in ("--bind", folder, place)),
            *words,
        ]
