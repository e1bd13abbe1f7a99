"""What is learnt of how a monitor is connected to this computer."""

from dataclasses import dataclass, field

from lumad import inputs


@dataclass(frozen=True)
class Wiring:
    cable: str = ""  # the connector and the product code, for which `own_input` holds
    own_input: int | None = None  # that the monitor names while it shows this computer
    shares_with: list[str] = field(default_factory=list)  # the ids of the displays with the same backlight

    def __post_init__(self) -> None:
        code, ids = self.own_input, self.shares_with
        if not (code is None or (type(code) is int and inputs.LEAST_CODE <= code <= inputs.MOST_CODE)):
            raise ValueError("an input is out of range")
        if not (isinstance(ids, list) and all(isinstance(each, str) for each in (self.cable, *ids))):
            raise ValueError("a value is of the wrong kind")
