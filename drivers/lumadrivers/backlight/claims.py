"""How far a monitor's figures for a control are believed."""

NONEXISTENT = 0x41  # a VCP code that no monitor has
STOCK_ANSWERS = ((100, 100), (0, 0xFFFF))  # what some monitors say of any code that they lack
USUAL_MOST = 100

_FILLER = 0xFFFF


def believed_most(claimed: int, highest: int) -> int:
    """A brightness's maximum. `highest` is the highest value that the monitor has been read at.

    16 bits can be true, but some monitors fill the high byte, or both bytes, with junk.
    """
    low = claimed & 0xFF
    if claimed == _FILLER:
        return next((most for most in (USUAL_MOST, 0xFF) if 0 < highest <= most), claimed)
    filled = low == USUAL_MOST or (claimed >> 8 == 0xFF and low > 0)
    return low if filled and not 0xFF < highest <= claimed else claimed


def believed_value(value: int, claimed: int) -> int:
    """A brightness, less the junk in its high byte."""
    filled = value >> 8 == 0xFF and value != _FILLER and believed_most(claimed, 0) <= 0xFF
    return value & 0xFF if filled else value
