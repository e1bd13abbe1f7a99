"""A display whose id changes keeps what was stored for it."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from lumad.display.shell.pair import Pair
from lumad.store.files import StateFile
from lumad.store.records import Port
from lumad.store.store import HDR_SUFFIX, Store

_SHARED_HINT = (
    "lumad cannot tell which of the equal monitors was measured, so both have that calibration:"
    " run `lumactl verify` on each, and calibrate the other"
)


def pass_on(store: Store, pairs: Sequence[Pair]) -> None:
    known = store.display_ids
    for pair in pairs:
        old_id = next((each for each in pair.former_ids if each in known), None)
        if old_id and pair.id not in known:  # the first unit seen gets them
            _inherit(store, pair.id, old_id, sole_heir=True)
    for lone_id in dict.fromkeys(map(_lone_id, pairs)):
        if twins := [pair for pair in pairs if pair.id.startswith(f"{lone_id}@")]:
            _pass_to_twins(store, lone_id, twins)
    # A twin's port is noted last, and so says that it has had its inheritance.
    noted = (pair for pair in pairs if store.saved or pair.id == _lone_id(pair))
    store.ports.records.update({pair.id: Port(pair.connector) for pair in noted})
    store.ports.save()


def hints(store: Store, pair: Pair) -> list[str]:
    records, mark = store.calibrations.records, f"{_lone_id(pair)}@"
    of_twins = {key: record.current for key, record in records.items() if key.startswith(mark)}
    own = of_twins.pop(pair.id, None)
    return [_SHARED_HINT] if own and own in of_twins.values() else []


def _lone_id(pair: Pair) -> str:
    """The id that it has with no twin."""
    return pair.id.partition("@")[0]


def _pass_to_twins(store: Store, lone_id: str, twins: Sequence[Pair]) -> None:
    """A monitor that was alone has got a twin, and with that its connector in its id."""
    ports, calibrations = store.ports.records, store.calibrations.records
    new = [each for each in twins if each.id not in ports]
    heir = next((each for each in twins if ports.get(lone_id) == Port(each.connector)), None)
    if heir and heir.id not in ports:
        _inherit(store, heir.id, lone_id)
    elif not (heir or any(key.startswith(f"{lone_id}@") for key in calibrations)):
        # Its port is not known. Any of them may be the one, so all get its records, but for its tests.
        if old := calibrations.get(lone_id):
            calibrations.update({each.id: replace(old, verifications=[], visual_checks=[]) for each in new})
        for each in new:
            _inherit(store, each.id, lone_id)


def _inherit(store: Store, display_id: str, old_id: str, sole_heir: bool = False) -> None:
    """What the display has of its own stays. A `sole_heir` takes the records away from the old id."""
    files: list[StateFile[Any]] = [
        store.calibrations,
        *store.lessons.values(),
        store.monitors,
        store.habits,
        store.contrasts,
        store.controls,
    ]
    files += [store.reminders, store.choices, store.presets, store.nights, store.backlights]
    for file, suffix in itertools.product(files, ("", HDR_SUFFIX)):
        if file.copy(old_id + suffix, display_id + suffix) and sole_heir:
            del file.records[old_id + suffix]
    store.save()
