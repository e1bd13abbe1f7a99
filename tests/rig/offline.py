"""Runs the installed `lumactl` with no service, bus or display."""

import os
import subprocess

from rig.session import BIN


def lumactl(*words, **environment):
    environment = {**os.environ, "DBUS_SESSION_BUS_ADDRESS": "unix:path=/nonexistent", **environment}
    return subprocess.run([BIN / "lumactl", *words], env=environment, capture_output=True, text=True)


def refused(result, cause, status=1):
    assert (result.returncode, result.stdout, result.stderr.count("\n")) == (status, "", 1), result.stderr
    assert cause in result.stderr
