"""One finding of the doctor."""

from dataclasses import dataclass

OK, NOTE, FAULT = "ok", "note", "fault"


@dataclass(frozen=True)
class Check:
    result: str
    topic: str
    text: str
    fix: str = ""
