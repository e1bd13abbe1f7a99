"""Leaves no trace: each backlight at its ceiling and each ramp at its baseline, from the stored state."""

import contextlib
import logging
from collections.abc import Callable
from dataclasses import asdict, replace
from functools import partial

from lumad.display.shell.pair import Pair
from lumad.display.shell.ramp_baseline import RampBaseline
from lumad.store.controls import ControlRecord
from lumad.store.store import Store
from lumad.store.wiring import Wiring
from lumad.timers import Runtime
from lumadrivers.backlight import Backlight
from lumadrivers.backlight.backwards import Backwards, unturned
from lumadrivers.desktop import Ramp
from lumadrivers.errors import DriverError, SwitchedAway, Unsupported
from lumadrivers.mccs.controls import OverDdc, read_input

log = logging.getLogger(__name__)


def named_input(backlight: Backlight, usual: int | None) -> int | None:
    """The input that a monitor says it shows. Any but the usual one must be named twice."""
    if not isinstance(ddc := unturned(backlight), OverDdc):
        return None
    code = read_input(ddc.channel())
    return code if code in (None, usual) or code == read_input(ddc.channel()) else None


def restore_backlight(
    runtime: Runtime,
    store: Store,
    display_id: str,
    backlight: Backlight,
    done: Callable[[], None],
    trusted: bool,
) -> None:
    """Put a backlight at its ceiling. `trusted` says that it stands at the stored code.

    A monitor that shows another computer is only rid of our dimming.
    """
    record = store.backlights.records.get(display_id)
    if record is None or record.rest_code is None:
        done()
        return
    stored_code, rest_code = record.code, record.rest_code
    control = store.controls.records.get(display_id, ControlRecord())
    turned = control.backwards != isinstance(backlight, Backwards)
    own = store.wirings.records.get(display_id, Wiring()).own_input

    def job() -> int | None:
        reading = None if trusted else backlight.read()
        if turned or (reading and reading.vcp not in (None, control.vcp)):
            raise Unsupported("its record is of another control, which the service mends at its start")
        code = reading.code if reading else stored_code
        away = code != rest_code and own and named_input(backlight, own) not in (None, own)
        if away and (stored_code > rest_code or backlight.read().code != stored_code):
            raise SwitchedAway("the monitor shows another input")
        if code != rest_code:
            backlight.write(rest_code)
        return code

    def finish(result: int | DriverError | None) -> None:
        if isinstance(result, DriverError):
            log.warning("%s: the backlight was not restored: %s", display_id, result)
        else:
            # A raise is the write that was reserved when the backlight was dimmed.
            raised = backlight.wears and (stored_code if result is None else result) < rest_code
            ledger = record.ledger.charged(runtime.now(), dimming=False) if raised else record.ledger
            store.backlights.records[display_id] = replace(
                record, code=rest_code, rest_code=None, **asdict(ledger)
            )
            store.backlights.save()
        done()

    runtime.submit(backlight.device, job, finish)


def once_in_force(ramp: Ramp | None, action: Callable[[], None]) -> None:
    if ramp and ramp.arrival.pending:
        ramp.arrival.pending.add_done_callback(lambda _: action())
    else:
        action()


def restore_ramp(store: Store, pair: Pair, done: Callable[[], None]) -> None:
    if pair.ramp:
        with contextlib.suppress(DriverError):
            RampBaseline(pair.ramp, store.baselines).release()
    once_in_force(pair.ramp, done)


def restore_display(runtime: Runtime, store: Store, pair: Pair, done: Callable[[], None]) -> None:
    """Restore a display after a crash. A backlight that may have to fall goes first, to avoid a flash.

    One that does not wear can have been lowered under raised pixels, and then the ramp goes first.
    """
    finish = partial(restore_ramp, store, pair, done)
    sharing = pair.output and pair.output.sharing
    if (backlight := pair.backlight) is None or (sharing and not sharing.may_raise):
        finish()
        return
    both = partial(restore_backlight, runtime, store, pair.record_id, backlight, finish, trusted=False)
    record = store.backlights.records.get(pair.record_id)
    if not backlight.wears and record and record.code <= (record.rest_code or 0):
        restore_ramp(store, pair, both)
    else:
        both()
