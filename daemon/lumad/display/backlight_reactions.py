"""Hands the backlight's answers to the other parts that they concern, such as the panel model."""

from dataclasses import replace

from lumad.display import ceiling, holding, other_pictures
from lumad.display.backlight.contact import Finding
from lumad.display.backlight.outside import Change, Circumstances, is_echo
from lumad.display.effects import WriteBacklight
from lumad.display.events import BacklightRead
from lumad.display.parts.habits import Absence
from lumad.display.parts.learnt import SWITCHED_AWAY
from lumad.display.state import Display, Stage
from lumad.store.records import BacklightRecord
from lumadrivers.backlight import THROUGH_DESKTOP, Reading
from lumadrivers.desktop.controls import Turn
from lumadrivers.errors import (
    Asleep,
    Busy,
    DriverError,
    Locked,
    NoAccess,
    NoAnswer,
    SwitchedAway,
    Unconfirmed,
)
from lumadrivers.problems import Problem, translatable

_BLINK_S = 0.5  # for which a monitor is left alone after an unplugging, of which the kernel tells repeatedly
_DROPS = Problem(
    "the monitor drops a new brightness after a second",
    translatable("turn off its automatic or energy-saving mode"),
)


def search(display: Display, waking: bool, after_s: float = 0.0) -> None:
    """Trust the backlight no longer, and look for it anew unless the display is asleep."""
    if display.asleep:
        display.backlight.contact.silence()
    else:
        display.backlight.contact.search(waking, max(after_s, display.learnt.quiet_s * waking))


def on_read(display: Display, event: BacklightRead) -> Stage:
    backlight, record = display.backlight, display.backlight.stored.record
    _note_message(display, event.result, write=False)
    if isinstance(event.result, DriverError):
        return _on_fault(display, event.result)
    reading, change = _believed(display, event.result, event.control), None
    was_gone, void = backlight.shown.gone, backlight.answers and backlight.kin.is_reading_void
    reading = other_pictures.without_others_doing(display, event, reading)
    if backlight.answers and record and record.max_code != reading.max_code:
        search(display, waking=False)  # its codes have another meaning now
    if (finding := backlight.on_read(reading.code, event.control)) is Finding.OVERTAKEN:
        return Stage.NONE
    if void:
        backlight.contact.check()
    if finding is Finding.FOUND and (was_gone or backlight.shown.gone):
        display.habits.leave(Absence.SWITCH)
    display.learnt.on_reading(reading)
    if display.model.limit(display.learnt.ends(reading.max_code)):
        display.commanded = True  # the write that met the end has given another light than was meant
    if finding is Finding.FOUND:
        change = _on_found(display, reading)
    elif finding is Finding.DROPPED:
        change = backlight.on_fault(Locked(_DROPS), reading.code)
    elif finding is Finding.MOVED and reading.code is not None:
        change = _on_moved(display, reading.code, event.idle_s)
    ceiling.follow(display, change)
    # Firmware can wake a panel at full, while the kernel goes on giving the old code. PowerDevil sees to
    # that itself, and a write in the midst of its fade makes it report a step of that fade as the brightness.
    by_desktop = display.desktop.sharing or event.control == THROUGH_DESKTOP
    woken = backlight.contact.just_woken and not (backlight.wears or by_desktop)
    if reading.looks_dark or (woken and display.hardware.internal and not backlight.yielded):
        backlight.doubt_code()
    if reading.strayed and not backlight.yielded:
        backlight.doubt_code(write_now=record is not None)  # the first start changes no light
    return Stage.DECIDE


def on_written(display: Display, result: int | DriverError) -> Stage:
    backlight = display.backlight
    _note_message(display, result, write=True)
    if isinstance(result, DriverError):
        return _on_fault(display, result)
    display.ramp.on_backlight_written(lowered=result < backlight.code)
    backlight.on_written(result)
    if not backlight.may_write:  # or a newer ceiling or tint has come since the write began
        backlight.serve(display.ceiling_nits, display.tint)
    return Stage.MOVE_AFTER_WRITE


def on_unplugged(display: Display) -> None:
    """A monitor that is never to be read again is left with the likeliest code, for the ramp to go by."""
    learnt, job = display.learnt, display.backlight.contact.blame_job()
    learnt.on_unplugged(job is not None, writing := isinstance(job, WriteBacklight))
    display.habits.leave(Absence.SWITCH if writing else Absence.BLINK)  # that write may have been lost
    search(display, waking=True, after_s=_BLINK_S)
    if learnt.record.harmed and learnt.last_code is not None:
        display.backlight.assume_code(learnt.last_code)


def _believed(display: Display, reading: Reading, control: str) -> Reading:
    """The config overrules a reading. Only DDC/CI can carry a code over the maximum that is claimed."""
    if display.hardware.hdr:
        return reading
    if (codes := display.config.backlight_codes) and control == "ddc":
        reading = replace(reading, max_code=max(reading.max_code, *codes))
    return reading if display.config.read_back else replace(reading, code=None)


def _note_message(display: Display, result: object, write: bool) -> None:
    sent = not isinstance(result, Asleep | Busy | NoAccess)
    if sent and display.backlight.wears and not display.backlight.contact.job_blamed:
        display.learnt.on_message(write, answered=not isinstance(result, DriverError))


def _on_fault(display: Display, error: DriverError) -> Stage:
    silent = isinstance(error, NoAnswer) and not isinstance(error, Unconfirmed)
    if silent and (display.learnt.record.switched_away or display.backlight.shown.gone):
        error = SwitchedAway(SWITCHED_AWAY)
    if silent and not display.learnt.record.restarts:
        display.backlight.shown.on_silence()
    return ceiling.follow(display, display.backlight.on_fault(error))


def _on_moved(display: Display, code: int, idle_s: float) -> Change:
    backlight, sharing = display.backlight, display.desktop.sharing
    if not (sharing and is_echo(backlight.panel, backlight.code, code)):
        holding.break_hold(display, holding.MOVED)
    if (woken := backlight.contact.just_woken) and backlight.wears:
        display.habits.on_reset(code)
    undoing = display.config.undoes_outside_changes or display.desktop.overwrites.is_copy
    time_to_dim = display.is_time_to_dim(idle_s)
    turn = display.desktop.turn if display.hardware.internal else None
    when = Circumstances(sharing, display.has_ramp, woken, backlight.yielded, time_to_dim, undoing, turn)
    return backlight.on_moved(code, replace(when, backwards=display.config.runs_backwards))


def _on_found(display: Display, reading: Reading) -> Change:
    backlight, stored, code = display.backlight, display.backlight.stored, reading.code
    before = stored.record
    display.model.describe(reading, stored.first_share(reading), display.learnt.ends(reading.max_code))
    backlight.on_found(reading, display.model.panel)
    display.learnt.on_found(code)
    if before is None and display.hardware.internal:
        display.desktop.on_first_found()
    backlight.outside.manager.on_found(user_away=bool(before) and display.desktop.turn is Turn.RESTORING)
    display.resolve()
    undisturbed = before is not None and before.rest_code is not None and before.code == code
    if (
        _was_set_in_menu(display, code, before)
        and before
        and code is not None
        and (nits := ceiling.set_in_menu(display, code, before))
    ):
        ceiling.adopt(display, nits)
        undisturbed = True
    return backlight.judge_found(undisturbed)


def _was_set_in_menu(display: Display, code: int | None, before: BacklightRecord | None) -> bool:
    """Judge the code at which a monitor has come back, and learn from it."""
    habits = display.habits
    if code is None or before is None or not display.backlight.contact.just_woken:
        habits.on_back(None, kept=False)
        return False
    ours = [code] == display.learnt.record.recent_codes[-1:]  # a late reading may have hidden our last write
    wished = not ours and habits.is_wish(before.code, code, *display.learnt.fallbacks(before))
    habits.on_back(code, kept=wished or code == before.code)
    return wished
