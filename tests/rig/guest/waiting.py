"""Waiting for a guest in which everything takes some ten times as long."""

import time

from rig.common import eventually

PATIENCE_S = 150


def soon(check, patience_s=PATIENCE_S):
    """As `eventually`, but it asks seldom, because each question takes time from the guest's programs."""
    return eventually(lambda: time.sleep(0.2) or check(), patience_s)


def throughout(check, time_s):
    """The check's result is true for all this time."""
    deadline_s = time.monotonic() + time_s
    while time.monotonic() < deadline_s:
        time.sleep(0.5)
        assert check()
