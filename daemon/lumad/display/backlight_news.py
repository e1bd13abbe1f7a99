"""What a display makes of each reading and write of its backlight, and of a change from outside."""

from dataclasses import replace

from lumad.control.splitter import backlight_code
from lumad.display import holding, targeting
from lumad.display.events import BacklightRead, InputAndVolume
from lumad.display.parts import learnt
from lumad.display.parts.backlight import Checked, Found, Job, Lost, Ready
from lumad.display.parts.outside_changes import Change, Overwritten, RoomChanged, UserSet
from lumad.display.state import Display, Stage
from lumad.light.colour import NEUTRAL
from lumad.store.records import BacklightRecord
from lumadrivers.backlight import Reading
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

SWITCHED_AWAY = learnt.SWITCHED_AWAY
_SWITCHING_S = 3.0  # for which a monitor is left alone after a switch of input
_BLINK_S = 0.5  # the same after a short unplugging, of which the kernel tells more than once


def search(display: Display, waking: bool, after_s: float = 0.0) -> None:
    """Trust the backlight no longer, and look for it anew unless the display is asleep."""
    display.loop.backlight_away()
    display.outside.take_back()
    if display.asleep:
        display.backlight.silence()
    else:
        display.backlight.search(waking, after_s=max(after_s, display.learnt.quiet_s * waking))


def on_read(display: Display, event: BacklightRead) -> Stage:
    _note_message(display, event.result, write=False)
    if isinstance(event.result, DriverError):
        event = replace(event, result=_explained(display, event.result))
        return _on_news(display, display.backlight.on_read(event), event.idle_s)
    reading = _believed(display, event.result, event.control)
    record = display.stored.record
    if isinstance(display.backlight.state, Ready) and record and record.max_code != reading.max_code:
        search(display, waking=False)  # its codes have another meaning now
    if not (news := display.backlight.on_read(replace(event, result=reading))):
        return Stage.NONE
    display.learnt.on_reading(reading)
    if display.model.limit(display.learnt.ends(reading.max_code)):
        display.commanded = True  # the write that met the end has given another light than was meant
    stage = _on_news(display, news, event.idle_s)
    # Firmware can wake a panel at full, while the kernel goes on giving the old code.
    woken = display.backlight.just_woken and not (display.backlight.wears or display.desktop.sharing)
    if reading.looks_dark or (woken and display.hardware.internal and not display.outside.yielded):
        display.loop.doubt_code()
    return stage


def on_written(display: Display, result: int | DriverError) -> Stage:
    _note_message(display, result, write=True)
    if isinstance(result, DriverError):
        return _on_news(display, display.backlight.on_written(_explained(display, result)), idle_s=0)
    display.backlight.on_written(result)
    display.outside.on_written(result)
    display.loop.write_done(result)
    if not display.loop.may_write:  # or a newer ceiling or tint has come since the write began
        display.desktop.shared_backlight.serve(display.ceiling_nits, display.tint)
    return Stage.MOVE_AFTER_WRITE


def on_input_and_volume(display: Display, news: InputAndVolume) -> Stage:
    """A monitor may fall silent after a switch of input, or reset its brightness as it does on waking."""
    display.other_inputs.hear(news)
    display.learnt.on_input_and_volume(news)
    if news.switched and display.backlight.wears:
        search(display, waking=True, after_s=_SWITCHING_S)
    return Stage.DECIDE


def on_unplugged(display: Display) -> None:
    """A monitor that is never to be read again is left with the likeliest code, for the ramp to go by."""
    backlight, learnt, loop = display.backlight, display.learnt, display.loop
    job = backlight.blame_job()
    learnt.on_unplugged(display.hardware.connector, reading=job is not None, writing=job is Job.WRITE)
    search(display, waking=True, after_s=_BLINK_S)
    if learnt.record.harmed and learnt.last_code is not None:
        loop.backlight_lost(sent=True, may_hold=False, code=min(learnt.last_code, loop.panel.max_code))
        display.stored.follow(loop, writing=False)


def on_change(display: Display, change: Change) -> Stage:
    """Make a change from outside the ceiling, so that it needs no write."""
    desktop, before_nits = display.desktop, display.ceiling_nits
    if isinstance(change, UserSet):
        high_nits = display.model.panel.high_nits
        _adopt(display, display.mode.ceiling_for(change.nits, change.target, high_nits))
    elif isinstance(change, RoomChanged):
        desktop.ambient.scale(change.factor, display.agenda.now.wall_s)
        display.resolve()
    if isinstance(change, RoomChanged) and display.ceiling_nits == before_nits:
        desktop.shared_backlight.allow_a_write()  # a rule holds the ceiling, so the backlight must come back
    elif isinstance(change, Overwritten):
        desktop.shared_backlight.allow_a_write()
    elif change:
        desktop.shared_backlight.serve(display.ceiling_nits, display.tint)
    return Stage.DECIDE


def is_time_to_dim(display: Display, idle_s: float) -> bool:
    return display.desktop.requests.dims_backlight or idle_s > display.hardware.dims_after_s


def _explained(display: Display, error: DriverError) -> DriverError:
    silent = isinstance(error, NoAnswer) and not isinstance(error, Unconfirmed)
    return SwitchedAway(SWITCHED_AWAY) if silent and display.learnt.record.switched_away else error


def _believed(display: Display, reading: Reading, control: str) -> Reading:
    """The config overrules a reading. Only DDC/CI can carry a code over the maximum that is claimed."""
    if display.hardware.hdr:
        return reading
    if (codes := display.config.backlight_codes) and control == "ddc":
        reading = replace(reading, max_code=max(reading.max_code, codes[1]))
    return reading if display.config.read_back else replace(reading, code=None)


def _note_message(display: Display, result: object, write: bool) -> None:
    sent = not isinstance(result, Asleep | Busy | NoAccess)
    if sent and display.backlight.wears and not display.backlight.job_blamed:
        display.learnt.on_message(write, answered=not isinstance(result, DriverError))


def _on_news(display: Display, news: Found | Checked | Lost | None, idle_s: float) -> Stage:
    loop, outside, change = display.loop, display.outside, None
    match news:
        case None:
            return Stage.NONE
        case Found(reading):
            change = _on_found(display, reading)
        case Checked(moved_to=None):
            outside.on_unmoved()
        case Checked(moved_to=int(code), by_us=True):
            outside.on_written(code)
            loop.backlight_at(code, loop.panel)
        case Checked(moved_to=int(code)):
            holding.on_moved(display, code)
            when = display.backlight.just_woken, is_time_to_dim(display, idle_s)
            change = outside.on_moved(
                code, display.desktop.sharing, *when, display.config.undoes_outside_changes
            )
        case Lost(error, known_code):
            unconfirmed, locked = isinstance(error, Unconfirmed), isinstance(error, Locked)
            loop.backlight_lost(sent=unconfirmed or locked, may_hold=unconfirmed, code=known_code)
            change = outside.on_lost(locked)
    return on_change(display, change)


def _on_found(display: Display, reading: Reading) -> Change:
    loop, stored, model = display.loop, display.stored, display.model
    before, was_lent = stored.record, stored.lent
    undisturbed, first_share = stored.is_as_we_left_it(reading), stored.first_share(reading)
    model.describe(reading, first_share, display.learnt.ends(reading.max_code))
    loop.backlight_at(
        reading.code, model.panel, likely=None if before else round(first_share * reading.max_code)
    )
    stored.on_found(reading, loop)
    display.learnt.on_found(reading.code)
    display.resolve()
    if before is None:
        loop.accept_code()
    elif (
        not was_lent
        and reading.code is not None
        and (nits := _set_in_menu_nits(display, reading.code, before))
    ):
        _adopt(display, nits)
        undisturbed = True
    if not ((change := display.outside.on_found(reading.code)) or undisturbed):
        loop.displace()
    return change


def _set_in_menu_nits(display: Display, code: int, before: BacklightRecord) -> float | None:
    """Return the ceiling that the user set in the monitor's menu just before it slept or was unplugged."""
    backlight, panel, ceiling_nits = display.backlight, display.model.panel, display.ceiling_nits
    if not (backlight.wears and backlight.just_woken) or display.config.undoes_outside_changes:
        return None
    if code == before.code or before.max_code != panel.max_code or display.learnt.may_be_reset(code, before):
        return None
    rest_code = backlight_code(panel, ceiling_nits, NEUTRAL, has_ramp=True)
    if before.rest_code is None or abs(before.rest_code - rest_code) > 1 or display.outside.overruled:
        return None  # a newer ceiling has come since
    # A ramp that only trims between two codes is left out, so that the new ceiling needs no write.
    seen_nits = panel.white_nits(before.rest_code) if rest_code > panel.lowest_code else ceiling_nits
    return seen_nits * panel.white_nits(code) / max(panel.white_nits(before.code), 1e-9)


def _adopt(display: Display, ceiling_nits: float) -> None:
    targeting.choose_ceiling(display, ceiling_nits)
    display.loop.accept_code()
    if display.backlight.wears:
        display.learnt.note_menu(display.loop.code)
