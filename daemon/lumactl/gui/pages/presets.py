"""The page of presets."""

from collections.abc import Sequence

from lumactl.editing.config_file import ConfigFile, NotSaved
from lumactl.gui.pages.table import AS_IT_IS, TablePage, setting_cell, setting_field
from lumactl.gui.service import Service
from lumactl.gui.settings import Settings
from lumactl.gui.widgets.basics import Button
from lumactl.gui.widgets.form import Field, Form, Values
from lumad import api
from lumad.automation import presets
from lumad.settings import IN_PRESETS

_ABOUT = "A preset sets several things at once. Apply one here or in the tray, or let a rule do it."
_HEADINGS = ("Name", *(each.noun.capitalize() for each in IN_PRESETS), "In force on")


class PresetsPage(TablePage):
    def __init__(self, service: Service, settings: Settings) -> None:
        super().__init__(service, settings, "preset", _ABOUT, _HEADINGS)
        self._apply = Button("App&ly", self._apply_preset, "Apply the preset to all displays")
        self._buttons.addWidget(self._apply)
        self._buttons.addWidget(Button("&Off", self._end_preset, "Go back to your own choices"))
        service.changed.connect(self._show)

    @property
    def _name(self) -> str:
        file = self._settings.file
        return [*file.config.automation.presets, ""][self.number] if file else ""

    def _cells(self, file: ConfigFile) -> list[Sequence[str]]:
        displays = self._service.state.displays.values()
        return [
            (
                name,
                *(setting_cell(each, preset.get(each.name)) for each in IN_PRESETS),
                ", ".join(each["connector"] for each in displays if each["preset"] == name),
            )
            for name, preset in file.config.automation.presets.items()
        ]

    def _enable(self) -> None:
        """A preset that lumad ships can be changed and restored, but not removed."""
        super()._enable()
        file = self._settings.file
        self._apply.setEnabled(self.number >= 0)
        self._delete.setEnabled(bool(file and file.owns_preset(self._name)))
        self._delete.setText(
            "Re&vert" if file and self._name in file.inherited.automation.presets else "Remo&ve"
        )

    def _apply_preset(self) -> None:
        self._service.call(api.DAEMON_PATH, "SetPreset", "s", self._name)

    def _end_preset(self) -> None:
        self._service.call(api.DAEMON_PATH, "EndPreset")

    def _remove(self) -> None:
        name, file = self._name, self._settings.file
        rules = file.config.automation.rules if file else []
        inherited = bool(file and name in file.inherited.automation.presets)
        if not inherited and any(presets.key(rule.preset or "") == presets.key(name) for rule in rules):
            self._service.failed.emit(f"a rule uses the preset “{name}”, so change that rule first")
        else:
            done = f"The preset “{name}” is {'as it was shipped' if inherited else 'removed'}."
            with self._complaining(), self._settings.editing(done) as fresh:
                fresh.remove_preset(name)

    def _edit(self, file: ConfigFile, number: int | None) -> None:
        name = "" if number is None else self._name
        preset, inherited = (each.automation.presets.get(name, {}) for each in (file.config, file.inherited))
        first = {each.key: each.spell(preset[each.name]) for each in IN_PRESETS if each.name in preset}

        def save(now: Values, changed: Values) -> None:
            chosen = str(changed.pop("name", None) or name)
            with self._settings.editing(f"The preset “{chosen}” is saved.") as fresh:
                if not chosen:
                    raise NotSaved("name: the preset needs one")
                if not name and presets.key(chosen) in map(presets.key, fresh.config.automation.presets):
                    raise NotSaved(f"name: there is a preset “{chosen}” already")
                if all(now[each.key] is None for each in IN_PRESETS):
                    raise NotSaved("the preset must set at least one thing")
                fresh.set_preset(chosen, changed)
            self._choose([row[0] for row in self._rows].index(chosen))

        # What a preset has from lumad or from the system can be changed, but not left out.
        fields = [
            setting_field(each, {} if each.name in inherited else {AS_IT_IS: None}) for each in IN_PRESETS
        ]
        title = f"Preset “{name}”" if name else "New preset"
        naming = [] if name else [Field("name", "Name")]
        Form(self.window(), title, "Choose a value, or type one.", [*naming, *fields], first, save).open()
