"""Checks that the installed udev rule is this version's."""

import re

from lumactl.commands.doctor.check import FAULT, NOTE, OK, Check
from lumactl.commands.install import udev
from lumadrivers import sysfs

_TOPIC = "udev rule"
_MATCHES_HUBS = re.compile(rb'(?m)^SUBSYSTEM=="hidraw", ATTRS\{idVendor\}')


def check() -> Check:
    rule = udev.installed_rule()
    if rule is None:  # only a fault where it shows: another rule or a group may give access
        return Check(NOTE, _TOPIC, f"{udev.RULE} is not installed", udev.INSTALL_RULE)
    if _MATCHES_HUBS.search(installed := sysfs.data(rule)):
        text = f"{rule} is an earlier version's, and lets any program read a keyboard behind a monitor's hub"
        fix = f"{udev.INSTALL_RULE}  # then reboot, as what is open stays open until it is plugged in again"
        return Check(FAULT, _TOPIC, text, fix)
    if installed != sysfs.data(udev.SHIPPED_RULE):
        return Check(NOTE, _TOPIC, f"{rule} differs from this version's", udev.INSTALL_RULE)
    return Check(OK, _TOPIC, f"{rule} is installed")
