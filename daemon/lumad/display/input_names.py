"""Which inputs a display may be switched to, and what the config calls them."""

from lumad import inputs
from lumad.display.state import Display
from lumad.wording import quote


def known(display: Display) -> list[int]:
    """Those that the monitor lists, or at which it has been read."""
    record = display.learnt.record
    return [*(record.listed_inputs or ()), *record.read_inputs]


def settled(display: Display, code: int) -> int | None:
    """Until the monitor has given its list, a number with two meanings has none."""
    return inputs.settled(code, _evidence(display, code))


def named(display: Display) -> dict[str, int]:
    """The config's names, less those whose value is left open."""
    codes = {name: settled(display, code) for name, code in display.config.inputs.items()}
    return {name: code for name, code in codes.items() if code is not None}


def allowed(display: Display) -> list[int]:
    """Those that are known, or that the config names."""
    return [*named(display).values(), *known(display)]


def why_open(display: Display, code: int) -> str:
    return inputs.why_open(code, _evidence(display, code))


def left_out(display: Display, for_now: bool) -> list[str]:
    """A line for each name whose value is left open: `for_now`, as no list is read yet, or else for good."""
    if for_now != (display.learnt.record.listed_inputs is None):
        return []
    until = " until `lumactl set-input` has asked the monitor" * for_now
    return [
        f"the input {quote(name)} is left out{until}: {why_open(display, code)}"
        for name, code in display.config.inputs.items()
        if settled(display, code) is None
    ]


def _evidence(display: Display, code: int) -> list[int]:
    """The list comes first, so that a later reading takes no meaning away that the list has given."""
    if (listed := display.learnt.record.listed_inputs) is None:
        return []
    return listed if set(listed) & set(inputs.meanings(code)) else known(display)
