"""The last release, installed from this clone's history, as a baseline."""

import functools
import subprocess
import sys

from rig.common import CHECKOUT

COMMIT = "cd86a56"
OURS, TIMED = "today", "today, by timed_service.py"
BUILDS = (OURS, COMMIT)


@functools.cache
def installed():
    """Return the folder of its commands."""
    folder = CHECKOUT / ".cache" / COMMIT
    if not (folder / "bin/lumad").exists():
        subprocess.run([sys.executable, "-m", "venv", "--clear", folder], check=True)
        source = f"git+{CHECKOUT.as_uri()}@{COMMIT}"
        subprocess.run(
            [folder / "bin/pip", "install", "-q", "--disable-pip-version-check", source], check=True
        )
    return folder / "bin"


def use(session, build):
    """Have the session run one of BUILDS, or TIMED."""
    if build == TIMED:
        usual, timed = (
            session.own_command,
            [sys.executable, CHECKOUT / "benchmarks/programs/timed_service.py"],
        )
        session.own_command = lambda name: [*timed] if name == "lumad" else usual(name)
    elif build == COMMIT:
        session.own_command = lambda name: [installed() / name]
