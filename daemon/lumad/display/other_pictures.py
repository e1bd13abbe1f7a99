"""Reactions for a backlight that lights more than this picture: another computer's, or another cable's."""

from dataclasses import replace

from lumad.display.backlight.kin import Bond
from lumad.display.effects import Saving, StoreBacklight, TellKin
from lumad.display.events import BacklightRead, Standing
from lumad.display.state import Display, Stage
from lumad.store.wiring import Wiring
from lumadrivers.backlight import Reading


def recall(display: Display, wiring: Wiring, switched: bool = False) -> None:
    hardware, display.wiring = display.hardware, wiring
    own = wiring.own_input if wiring.cable == hardware.cable else None
    display.backlight.shown.recall(own, hardware.connector.startswith("HDMI"), switched)


def on_attached(display: Display) -> None:
    """A wrong guess costs no light only where a ramp can make up for it."""
    has_ramp, proven = display.hardware.has_ramp, display.wiring.shares_with
    display.backlight.kin.meet(
        {key: key in proven or (sure and has_ramp) for key, sure in display.hardware.kin}
    )
    if display.told:  # a display that has come must be told, and one that has gone holds nothing up
        display.backlight.reconsider(display.config.budget)
        display.told = None


def on_standing(display: Display, news: Standing) -> Stage:
    backlight, before = display.backlight, display.code
    backlight.on_kin(news, display.hardware.id)
    if display.hardware.id not in news.knows:
        display.told = None
    if backlight.code != before:
        display.ramp.on_backlight_written(lowered=backlight.code < before)
        display.learnt.note_codes(backlight.code)
        return Stage.MOVE_AFTER_WRITE
    return Stage.NONE if backlight.at_goal and not backlight.kin.joined else Stage.MOVE


def insist(display: Display, for_all: bool) -> None:
    """A command for light holds whatever the monitor shows. A key for a desk of several displays does not."""
    backlight, alone = display.backlight, display.preferences.inputs.alone
    if backlight.wears and (alone or not for_all):
        backlight.shown.on_command(alone)
        if backlight.shown.away:
            backlight.call_back()


def may_ask_input(display: Display) -> bool:
    """Not of a monitor whose answers mean nothing, or that a message may have restarted."""
    believed = display.hardware.has_ddc and display.config.read_back and display.config.input_read_back
    return believed and not display.learnt.record.restarts and display.backlight.shown.worth_asking


def wants_input(display: Display) -> bool:
    """Return whether the next reading must tell the input, even if nobody has moved the backlight."""
    backlight = display.backlight
    return (
        not backlight.answers
        or backlight.shown.away
        or (backlight.may_write and not backlight.shown.insisted)
    )


def awaits_input(display: Display) -> bool:
    """Return whether a write must wait until the monitor has said which input it shows."""
    shown, unread = display.backlight.shown, display.backlight.contact.unread
    return may_ask_input(display) and not (shown.insisted or shown.just_asked or unread)


def without_others_doing(display: Display, event: BacklightRead, reading: Reading) -> Reading:
    """Take in what another computer or display has done to the backlight, which is no wish of the user's."""
    backlight = display.backlight
    shown, kin, was_gone = backlight.shown, backlight.kin, backlight.shown.gone
    shown.on_answer(event.asked_input, event.input)
    void = backlight.answers and kin.is_reading_void
    by_kin = kin.on_read(reading.code)
    if void and reading.code is not None:
        return replace(reading, code=backlight.code)
    if backlight.answers and reading.code is not None and (by_kin or shown.gone or was_gone):
        backlight.take_code(reading.code)
    if by_kin or (was_gone and not shown.away):
        backlight.call_back()
    return reading


def follow_up(display: Display) -> None:
    """Store what has been learnt, and tell the displays that may have the same backlight."""
    backlight, wiring = display.backlight, display.wiring
    if backlight.shown.insisted and backlight.at_goal and not _is_awaiting(display):
        backlight.shown.end_command()
    # With two cables, either input is this computer's.
    unknowable = backlight.kin.joined or not display.config.input_read_back
    backlight.shown.overrule([] if unknowable else display.config.own_inputs)
    own, bonds = backlight.shown.own, backlight.kin.bonds
    if own != wiring.own_input or bonds:
        kept = [key for key in wiring.shares_with if bonds.get(key) is not Bond.APART]
        display.wiring = Wiring(display.hardware.cable, own, sorted({*kept, *backlight.kin.proven}))
        if display.wiring != wiring:
            display.agenda.add(StoreBacklight(display.wiring, Saving.SOON))
    if bonds and (standing := backlight.standing(display.hardware.id, display.asleep)) != display.told:
        display.agenda.add(TellKin(standing))
        display.told = standing


def _is_awaiting(display: Display) -> bool:
    return display.backlight.busy or display.backlight.checking or display.waiting or bool(display.steps)
