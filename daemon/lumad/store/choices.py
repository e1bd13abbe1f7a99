"""What `lumactl preset` has set lies over the user's own choices, so that it can be taken off again.

A command for a setting that the preset holds only adjusts the preset, and goes when that is taken off. But
once another preset replaces it, the adjusted value is the user's own: it may have served for weeks.
"""

from collections.abc import Collection

from lumad.store.files import StateFile
from lumad.store.records import ALL_DISPLAYS, Applied, Choice


class Choices:
    """Both files go by display id. A display's record of presets stands in place of the one for all."""

    def __init__(self, own: StateFile[Choice], applied: StateFile[Applied]) -> None:
        self._own, self._applied = own.records, applied.records

    def in_force(self, display_id: str) -> Choice:
        own = self._own.get(display_id, Choice()).over(self._own.get(ALL_DISPLAYS, Choice()))
        return self.of_presets(display_id).choice.over(own) if self._applied else own

    def of_presets(self, display_id: str) -> Applied:
        return self._applied.get(display_id) or self._applied.get(ALL_DISPLAYS) or Applied()

    def choose(self, target: str, change: Choice) -> None:
        """A choice for all displays replaces each one's own, the unplugged ones' too."""
        held = self.of_presets(target).choice
        self._choose_own(target, change.without(held), spared=())
        for key in self._keys(target):
            applied = self.of_presets(key)
            adjustment = change.only(applied.choice.names)
            if adjustment.names:
                adjusted = sorted({*applied.adjusted, *adjustment.names})
                self._applied[key] = Applied.of(adjustment.over(applied.choice), adjusted)
            if key != target:  # it may be without the preset that the others have
                self._choose_own(key, change.only(held.names).without(adjustment), spared=())

    def apply(self, target: str, preset: Choice, given_back: Collection[str]) -> None:
        """The settings that are `given_back` are the user's own again, whatever an earlier preset has set."""
        replaced = {*preset.names, *given_back}
        for key, applied in [(key, self.of_presets(key)) for key in self._keys(target)]:
            adjusted = applied.choice.only(applied.adjusted)
            self._choose_own(key, adjusted.only(replaced), spared=self._applied)
            kept = applied.choice.only({*applied.choice.names} - replaced)
            self._applied[key] = Applied.of(preset.over(kept), sorted({*applied.adjusted} - replaced))

    def take_off(self, target: str) -> None:
        for key in self._keys(target):
            self._applied.pop(key, None)
        if ALL_DISPLAYS in self._applied:
            self._applied[target] = Applied()

    def shift(self, by_s: float) -> None:
        self._own.update({key: each.shifted(by_s) for key, each in self._own.items()})
        self._applied.update(
            {key: Applied.of(each.choice.shifted(by_s), each.adjusted) for key, each in self._applied.items()}
        )

    def _keys(self, target: str) -> list[str]:
        return list(dict.fromkeys([target, *self._applied])) if target == ALL_DISPLAYS else [target]

    def _choose_own(self, target: str, change: Choice, spared: Collection[str]) -> None:
        if not change.names:
            return
        if target == ALL_DISPLAYS:
            self._own.update(
                {key: each.without(change) for key, each in self._own.items() if key not in spared}
            )
        self._own[target] = change.over(self._own.get(target, Choice()))
