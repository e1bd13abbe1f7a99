"""What a monitor has done with its brightness while it was away, and how it has taken a second chance."""

from dataclasses import dataclass, field

_MOST = 2**31 - 1


@dataclass(frozen=True)
class HabitRecord:
    """An absence goes by the name that `display/parts/habits.py` gives it."""

    away: str = ""  # the absence that it has yet to answer after
    kept: dict[str, int] = field(default_factory=dict)  # by absence: the code that outlasted the last one
    reset_code: int | None = None  # at which it last came back by its own doing
    tries: int = 0  # that commands for more light have given it, since it was last found not to restart

    def __post_init__(self) -> None:
        if not (isinstance(self.away, str) and isinstance(self.kept, dict)):
            raise ValueError("a value is of the wrong kind")
        numbers = (0 if self.reset_code is None else self.reset_code, self.tries, *self.kept.values())
        if not all(type(each) is int and 0 <= each <= _MOST for each in numbers):
            raise ValueError("a value is out of range")
