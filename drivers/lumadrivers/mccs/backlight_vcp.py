"""Which VCP code is a monitor's backlight. Every call blocks, and so runs on the device's worker.

Many monitors list 0x6B or 0x13 beside a 0x10 that is their backlight, and no reading tells those from a
monitor whose 0x10 is the black level. So 0x10 is passed over only by the EDID or the config.
"""

from lumadrivers.backlight import Tuning
from lumadrivers.backlight.claims import NONEXISTENT, STOCK_ANSWERS
from lumadrivers.backlight.ddc_channel import TRIES, Channel
from lumadrivers.backlight.safety import BRIGHTNESS, LEGACY_BACKLIGHT, WHITE_BACKLIGHT
from lumadrivers.errors import Garbled, NoAnswer, Unsupported
from lumadrivers.mccs import BACKLIGHT_VCP_CODES
from lumadrivers.mccs.capabilities import listed_codes
from lumadrivers.mccs.controls import Capabilities, ask

Answer = tuple[int, int]  # a value and its maximum

_NAME_IT = "if 0x10 is its backlight, set `backlight_vcp = 0x10` in its section of the config"


def find(channel: Channel, tuning: Tuning) -> tuple[int, Answer]:
    if vcp := tuning.vcp:
        if needs_listing(tuning) and vcp not in (_listed(channel) or ()):
            raise Unsupported(f"the config names VCP code {vcp:#04x}, but the monitor does not list it")
        return vcp, channel.get(vcp)
    return (_preferred(channel) if tuning.doubts_0x10 else None) or _usual(channel)


def needs_listing(tuning: Tuning) -> bool:
    return tuning.vcp == LEGACY_BACKLIGHT != tuning.model_vcp


def others(channel: Channel, used: int) -> list[int]:
    """The codes that could be the backlight in place of the one that is used."""
    found = [vcp for vcp in BACKLIGHT_VCP_CODES if vcp != used and _true_answer(channel, vcp, tries=2)]
    return [vcp for vcp in found if vcp != LEGACY_BACKLIGHT or vcp in (_listed(channel) or ())]


def leave(channel: Channel, former: int, used: int, left_at: int, found_at: int) -> bool:
    """Put a code that was taken for the backlight back as it was found, unless it has been set since.

    Return False if it is no control of its own: the monitor lacks it, or it reads as the one now used.
    """
    answer = ask(channel, former) and _true_answer(channel, former, TRIES)
    if not answer or answer == channel.get(used):
        return False
    if answer[0] == left_at != found_at:
        channel.set(former, found_at)
    return True


def _preferred(channel: Channel) -> tuple[int, Answer] | None:
    """A fault must not pass for a lack, as the black level would then be moved."""
    listed = _listed(channel)
    if listed is None:
        if answer := _true_answer(channel, WHITE_BACKLIGHT, TRIES):
            return WHITE_BACKLIGHT, answer
        if _true_answer(channel, LEGACY_BACKLIGHT, TRIES):
            raise NoAnswer("the monitor gives no list of its controls, and may have two for light", _NAME_IT)
        return None
    for vcp in (each for each in (WHITE_BACKLIGHT, LEGACY_BACKLIGHT) if each in listed):
        try:
            if not _is_stock(channel, answer := channel.get(vcp)):
                return vcp, answer
        except Unsupported:
            continue
        except Garbled as error:
            raise NoAnswer(f"the monitor lists VCP code {vcp:#04x}, but gives no value", _NAME_IT) from error
    return None


def _usual(channel: Channel) -> tuple[int, Answer]:
    try:
        answer = channel.get(BRIGHTNESS)
    except (NoAnswer, Unsupported) as error:  # monitors say "unsupported" by nulls, errors and garbage too
        other = _stand_in(channel, None, has_spoken=isinstance(error, Garbled | Unsupported))
        if other is None:
            raise
        late = _answer(channel, BRIGHTNESS, tries=2)  # it may only just have woken
        return (BRIGHTNESS, late) if late else other
    other = _stand_in(channel, answer, has_spoken=True) if _is_stock(channel, answer) else None
    return other or (BRIGHTNESS, answer)


def _stand_in(channel: Channel, stock: Answer | None, has_spoken: bool) -> tuple[int, Answer] | None:
    """The code of a monitor that lacks 0x10. `stock` is what it says of any code that it lacks."""
    if (answer := _answer(channel, WHITE_BACKLIGHT, tries=2)) and answer != stock:
        return WHITE_BACKLIGHT, answer
    answer = _answer(channel, LEGACY_BACKLIGHT, tries=2) if has_spoken else None
    if answer and answer != stock and LEGACY_BACKLIGHT in (_listed(channel) or ()):
        return LEGACY_BACKLIGHT, answer
    return None


def _listed(channel: Channel) -> list[int] | None:
    capabilities = Capabilities()
    while capabilities.read_on(channel) and listed_codes(capabilities.text) is None:
        pass
    return listed_codes(capabilities.text)


def _true_answer(channel: Channel, vcp: int, tries: int) -> Answer | None:
    answer = _answer(channel, vcp, tries)
    return None if answer is None or _is_stock(channel, answer) else answer


def _is_stock(channel: Channel, answer: Answer) -> bool:
    return answer in STOCK_ANSWERS and _answer(channel, NONEXISTENT, tries=1) == answer


def _answer(channel: Channel, vcp: int, tries: int) -> Answer | None:
    try:
        return channel.get(vcp, tries)
    except (NoAnswer, Unsupported):
        return None
