"""One finding of the doctor."""

import re
from dataclasses import dataclass

OK, NOTE, FAULT = "ok", "note", "fault"

_PROGRAMS = "sudo|lumactl|systemctl|gsettings|gnome-extensions|echo|pkill|pipx|dbus-run-session"
_COMMAND = re.compile(rf"(?:^|: )((?:(?:{_PROGRAMS}) |'?[/~]).*?)(?:  # .*)?$")


@dataclass(frozen=True)
class Check:
    result: str
    topic: str
    text: str
    fix: str = ""  # its command comes last, alone or after a colon. Lines for the config follow its first

    @property
    def paste(self) -> str:
        """The part of the fix that goes into a terminal or the config, if any."""
        advice, _, lines = self.fix.partition("\n")
        found = _COMMAND.search(advice) or re.search(r"`(.+?)`", advice)
        return lines or (found[1] if found else "")
