"""The page of presets."""

from lumactl.editing.config_file import ConfigFile, NotSaved
from lumactl.gui.pages.entries import phrases
from lumactl.gui.pages.entries.page import EntriesPage, Texts, complaining
from lumactl.gui.pages.entries.rows import Line
from lumactl.gui.service import Service
from lumactl.gui.settings import Settings
from lumactl.gui.widgets.basics import Button
from lumactl.gui.widgets.form import Field, Form, Refused, Values
from lumactl.live import words
from lumactl.live.summary import title
from lumad import api
from lumad.automation import presets
from lumad.language import _
from lumad.settings import IN_PRESETS

_TEXTS = Texts(
    _("List of presets"),
    _("A preset sets several things at once. Apply one here or in the tray, or let a rule do it."),
    "",
    _("Add a preset"),
    _("Edit the preset"),
    _("Remove the preset"),
)


class PresetsPage(EntriesPage):
    def __init__(self, service: Service, settings: Settings) -> None:
        super().__init__(service, settings, _TEXTS)
        self._apply = Button(_("Appl&y"), self._apply_preset, _("Apply the preset to all displays"))
        self._buttons.addWidget(self._apply)
        self._buttons.addWidget(Button(_("&Back to my own"), self._end_preset))

    @property
    def _name(self) -> str:
        file = self._settings.file
        return [*file.config.automation.presets, ""][self.number] if file else ""

    def _lines(self, file: ConfigFile) -> list[Line]:
        return [
            Line(
                words.preset(name),
                _("Sets {settings}.").format(settings=phrases.settings(preset)),
                self._use_of(name),
            )
            for name, preset in file.config.automation.presets.items()
        ]

    def _use_of(self, name: str) -> str:
        displays = self._service.state.displays.values()
        using = [title(each) for each in displays if each["preset"] == name]
        if len(using) in (0, len(displays)):
            return _("In use") if using else ""
        return _("In use on {displays}").format(displays=phrases.all_of(using))

    def _enable(self) -> None:
        """A preset that lumad ships can be changed and restored, but not removed."""
        super()._enable()
        file = self._settings.file
        self._apply.setEnabled(self.number >= 0)
        self._delete.setEnabled(bool(file and file.owns_preset(self._name)))
        is_shipped = file and self._name in file.inherited.automation.presets
        self._delete.setText(_("Re&vert") if is_shipped else _("Remo&ve"))

    def _apply_preset(self) -> None:
        self._service.call(api.DAEMON_PATH, "SetPreset", "s", self._name)

    def _end_preset(self) -> None:
        self._service.call(api.DAEMON_PATH, "EndPreset")

    def _remove(self) -> None:
        name, file = self._name, self._settings.file
        rules = [each.item for each in file.config.automation.written_rules] if file else []
        inherited = bool(file and name in file.inherited.automation.presets)
        if not inherited and any(presets.key(rule.preset or "") == presets.key(name) for rule in rules):
            refusal = _("A rule uses the preset “{name}”, so change that rule first.")
            self._service.failed.emit(refusal.format(name=name))
            return
        done = (
            _("The preset “{name}” is as it was shipped.")
            if inherited
            else _("The preset “{name}” is removed.")
        )
        with (
            complaining(self._service),
            self._settings.editing(done.format(name=words.preset(name))) as fresh,
        ):
            fresh.remove_preset(name)

    def _edit(self, file: ConfigFile, number: int | None) -> None:
        name = "" if number is None else self._name
        preset, inherited = (each.automation.presets.get(name, {}) for each in (file.config, file.inherited))
        first = {each.key: each.spell(preset[each.name]) for each in IN_PRESETS if each.name in preset}

        def save(now: Values, changed: Values) -> None:
            chosen = str(changed.pop("name", None) or name)
            done = _("The preset “{name}” is saved.").format(name=words.preset(chosen))
            with self._settings.editing(done) as fresh:
                if not chosen:
                    raise Refused("name", _("The preset needs a name."))
                if not name and fresh.config.automation.has_preset(chosen):
                    raise Refused("name", _("There is a preset “{name}” already.").format(name=chosen))
                if all(now[each.key] is None for each in IN_PRESETS):
                    raise NotSaved(_("The preset must set at least one thing."))
                fresh.set_preset(chosen, changed)
            self.rows.setCurrentRow(self.rows.count() - 1 if number is None else number)

        # What a preset has from lumad or from the system can be changed, but not left out.
        fields = [
            phrases.setting_field(each, {} if each.name in inherited else {phrases.AS_IT_IS: None})
            for each in IN_PRESETS
        ]
        heading = _("Preset “{name}”").format(name=words.preset(name)) if name else _("New preset")
        naming = [] if name else [Field("name", _("Name"))]
        Form(
            self.window(), heading, _("Choose a value, or type one."), [*naming, *fields], first, save
        ).open()
