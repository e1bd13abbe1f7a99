"""All that is known of one display. Only the functions behind `update` change it."""

from dataclasses import replace
from enum import IntEnum

from lumad.automation.precedence import Situation
from lumad.config.keys import DisplayConfig
from lumad.control.budget import Moment
from lumad.display.backlight.control import BacklightControl
from lumad.display.backlight.trades import Trades
from lumad.display.effects import Agenda
from lumad.display.events import Follow, Hold, Inputs, Shutdown, Standing, Step
from lumad.display.hardware import Hardware
from lumad.display.parts.capture import CaptureSupervisor, Phase
from lumad.display.parts.desktop import DesktopLink
from lumad.display.parts.habits import Habits
from lumad.display.parts.learner import Learner, View
from lumad.display.parts.learnt import Learnt
from lumad.display.parts.link import Link
from lumad.display.parts.mode import Mode
from lumad.display.parts.other_inputs import OtherInputs
from lumad.display.parts.panel_model import PanelModel
from lumad.display.parts.preferences import Preferences
from lumad.display.parts.sensor import Sensor
from lumad.display.parts.user import UserWatch
from lumad.display.ramp.control import RampControl
from lumad.light.calibration import Calibration
from lumad.light.colour import NEUTRAL, Gains
from lumad.light.panel import Source
from lumad.light.recipe import Recipe
from lumad.modes.wish import Abilities
from lumad.modes.zoning import NAMES
from lumad.settings import CEILING, CURVE, MODE, PAUSE, TEMPERATURE
from lumad.store.contrasts import ContrastRecord
from lumad.store.habits import HabitRecord
from lumad.store.records import BacklightRecord, MonitorRecord
from lumad.store.wiring import Wiring
from lumad.values import LEAST_NITS, clamp_ceiling
from lumadrivers.backlight import Reading
from lumadrivers.errors import Asleep


class Stage(IntEnum):
    """How far back in the pipeline an event enters. Each stage is followed by those under it."""

    NONE = 0
    MOVE = 1  # take the next step towards the target
    MOVE_AFTER_WRITE = 2  # the same, and the ramp may not wait for its rate limit, as that would be a dip
    DECIDE = 3  # work the target out anew


class Display:
    """Holds no driver, clock or callback. It has no controls until its first Attached."""

    def __init__(
        self,
        hardware: Hardware,
        config: DisplayConfig,
        inputs: Inputs,
        record: BacklightRecord | None,
        calibration: Calibration | None,
        now: Moment,
        learnt: MonitorRecord | None = None,
        contrast: ContrastRecord | None = None,
        habits: HabitRecord | None = None,
    ) -> None:
        self.hardware, self.config, self.calibration = hardware, config, calibration
        self.agenda = agenda = Agenda(now)
        self.due = Stage.NONE
        self.asleep = False
        self.awaits_output = False  # it has just been plugged, and the desktop has yet to hear of it
        self.hold: Hold | None = None
        self.broken_hold = ("", "")  # the last client that has lost its hold, and why
        self.commanded = False  # the next target is the user's, and so is free of the write budget
        self.steps: list[Step | Follow] = []  # that wait for a reading of the backlight
        self.decided_owing_write = False
        self.contrast = contrast or ContrastRecord()
        self.wiring = Wiring()
        self.told: Standing | None = None  # to the displays that may have the same backlight
        self.falls_short = False  # it has aged, and can no longer reach its ceiling

        self.learnt, self.habits = Learnt(agenda, learnt), Habits(agenda, habits)
        self.model = model = PanelModel(hardware, config)
        model.calibrate(self.calibration_in_force)
        if record:
            ends = self.learnt.ends(record.max_code)
            model.describe(Reading(record.code, record.max_code), record.first_share, ends)
        self.backlight = BacklightControl(agenda, model.panel, config.budget, record)
        self.ramp, self.capture = RampControl(agenda, self.backlight.code), CaptureSupervisor(agenda, "")
        self.sensor, self.other_inputs = self.new_sensor(), OtherInputs()
        self.desktop, self.trades = DesktopLink(agenda), Trades(agenda)
        self.preferences = Preferences(agenda, inputs)
        self.learner = Learner(
            agenda, hardware.id, inputs, record is None and inputs.choice.value(CEILING) is None
        )
        self.resolve()
        self.mode = Mode(agenda, self.mode_name)
        self.user, self.link = UserWatch(agenda), Link(agenda)

    def new_sensor(self) -> Sensor | None:
        if self.config.sensor is None or self.hardware.hdr:
            return None
        ageing = 1.0 if self.model.sensor_line is None else self.backlight.stored.ageing
        return Sensor(self.agenda, self.config.sensor, ageing)

    def resolve(self) -> None:
        """Bring the panel model and the winning settings up to date with the rest of the state."""
        self.model.calibrate(self.calibration_in_force)
        self.model.see_profile(self.ramp.profile_white)
        self.model.age(self.sensor.ageing if self.sensor and not (self.hold and self.hold.trial) else 1.0)
        first_nits, high_nits = self.model.first_nits, self.model.calibrated.high_nits
        chosen = self.preferences.chosen_ceiling(first_nits)
        seen = Situation(
            defaults={**self.config.settings, CEILING.name: first_nits},
            picture=self.capture.statistics,
            desktop_ceiling=None if self.hold else self.desktop.ambient.claim(chosen, high_nits),
            night_kelvin=self.desktop.requests.night_kelvin,
        )
        self.preferences.resolve(seen, frozen=self.hold is not None)
        if self.hold:
            return
        if self.preferences.value(MODE) != "auto" or self.curve_name == "gsdf":
            self.learner.rest()
        elif learnt := self.learner.claim(self.view):
            self.preferences.resolve(replace(seen, learnt_ceiling=learnt), frozen=False)

    @property
    def view(self) -> View:
        preferences = self.preferences
        return View(
            preferences.inputs,
            preferences.situation,
            preferences.chosen_ceiling(self.model.first_nits),
            self.config.modes.auto.levels,
            sees=not self.capture.problem,
            follows_desktop=self.desktop.follows_room and preferences.inputs.automation.ambient is None,
        )

    @property
    def learns(self) -> bool:
        """True while a change by the user is a lesson of mode `auto`."""
        return bool(self.learner.factors) and not (self.paused or self.hold)

    @property
    def levels(self) -> tuple[float, ...]:
        """Of mode `auto`'s zones, as shares of the ceiling."""
        return self.learner.levels(self.preferences.ceiling.value, self.ceiling_nits)

    @property
    def room_factor(self) -> float:
        return self.learner.room_factor(self.view)

    @property
    def zone(self) -> int | None:
        wish = self.mode.wish
        return NAMES.index(wish.zone) if wish and wish.zone and self.capture.statistics else None

    @property
    def brightness_nits(self) -> float:
        """What a slider shows and a step starts from: in mode `auto` the light, and else the ceiling."""
        if not self.learns or (zone := self.zone) is None:
            return self.ceiling_nits
        share = self.mode.share_under(self.preferences.chosen_ceiling(self.model.first_nits))
        return max(self.ceiling_nits * (share or self.levels[zone]), LEAST_NITS)

    @property
    def follows_desk(self) -> bool:
        return not self.hold and self.curve_name != "gsdf"

    @property
    def has_backlight(self) -> bool:
        """True while the backlight answers, and so can be written."""
        return self.backlight.answers

    @property
    def has_budget(self) -> bool:
        """True if its backlight wears, or is taken to wear because none has been found."""
        return self.backlight.budget is not None

    @property
    def has_ramp(self) -> bool:
        return self.ramp.gains is not None

    @property
    def code(self) -> int:
        """Where the backlight stands, or is taken to stand."""
        return self.backlight.code

    @property
    def white_nits(self) -> float:
        """The luminance of white right now, by the panel model."""
        return self.backlight.panel.white_nits(self.backlight.code, self.ramp.gains or NEUTRAL)

    @property
    def arrived(self) -> bool:
        """True if white is where it will stay. The tone map may still be fading."""
        return self.backlight.at_goal and self.ramp.at_goal

    @property
    def at_target(self) -> bool:
        return self.arrived and self.ramp.toned

    @property
    def calibration_in_force(self) -> Calibration | None:
        """The stored calibration was measured in SDR, and says nothing of the light in HDR."""
        return (self.hold.trial if self.hold else None) or (None if self.hardware.hdr else self.calibration)

    @property
    def is_measured(self) -> bool:
        """True if its cd/m² rest on a stored calibration or match."""
        return self.calibration is not None and self.model.panel.source in (Source.MEASURED, Source.MATCHED)

    @property
    def calibrated_contrast(self) -> int | None:
        """The monitor's contrast at which those cd/m² hold, in percent."""
        calibration = self.calibration
        return self.contrast.percent_for(calibration.made_s) if calibration and self.is_measured else None

    @property
    def ceiling_nits(self) -> float:
        """A monitor that wears ends a lamp's rise in one step. With no ramp, it makes any slow change so."""
        claim = self.preferences.ceiling
        stepwise = self.has_budget and (not self.has_ramp or claim.is_lamp_half_on)
        return clamp_ceiling(
            claim.coarse if stepwise and claim.ends else claim.value, self.model.calibrated.high_nits
        )

    @property
    def mode_name(self) -> str:
        return "fixed" if self.hardware.capture_refused else self.preferences.value(MODE)

    @property
    def curve_name(self) -> str:
        return "gsdf" if self.hold and self.hold.trial else self.preferences.value(CURVE)

    @property
    def kelvin(self) -> int:
        return self.preferences.value(TEMPERATURE)

    @property
    def paused(self) -> bool:
        return self.preferences.value(PAUSE)

    @property
    def tint(self) -> Gains:
        untinted = self.ramp.gains is None or (self.hold and self.hold.nits)
        return NEUTRAL if untinted else self.model.panel.tint(self.kelvin)

    @property
    def tint_lags(self) -> bool:
        """True while the target's tint is a step on the way to `tint`."""
        return self.backlight.target is not None and self.backlight.target.tint != self.tint

    @property
    def may_dim(self) -> bool:
        """Neither a rule nor the desktop's idle dimming may alter a picture that is read or measured."""
        return not (
            self.hold or self.shutdown or self.curve_name == "gsdf" or self.preferences.inputs.unrecorded
        )

    @property
    def idle_share(self) -> float:
        of_panel = self.desktop.power.idle_share if self.hardware.internal else 1.0
        return self.desktop.requests.dimming * of_panel if self.may_dim else 1.0

    @property
    def battery_share(self) -> float:
        return self.desktop.power.battery_share if self.hardware.internal and self.may_dim else 1.0

    @property
    def ruled_share(self) -> float:
        """With no ramp, a dim costs two writes."""
        if not ((dim := self.preferences.dim) and self.may_dim):
            return 1.0
        budget = None if self.has_ramp else self.backlight.budget
        spared = budget and dim.fleeting and budget.writes_per_day is not None
        return 1.0 if spared else dim.share

    @property
    def shutdown(self) -> Shutdown | None:
        return self.preferences.inputs.shutdown

    @property
    def writes_done(self) -> bool:
        """True once the display has had all the writes that it can have, as before a shutdown."""
        return self.resting or (self.arrived and not (self.waiting or self.backlight.checking))

    @property
    def abilities(self) -> Abilities:
        drivable = self.has_backlight and not self.backlight.write_owed and self.desktop.sharing is None
        oled, rationed, saves = self.hardware.oled, self.ramp.rationed, self.hardware.saves_power
        return Abilities(self.has_ramp, drivable, self.has_budget, oled, self.model.gamma, rationed, saves)

    @property
    def recipe(self) -> Recipe:
        """How the ramp's table is made at this moment."""
        model, toning, hold = self.model, self.ramp.toning, self.hold
        raw = hold is not None and hold.code is not None and hold.nits is None
        former = self.ramp.curves.former
        # Where it makes no difference the code is left out, so that a write needs no new table.
        code = self.backlight.code if former or model.curve.name != "native" else 0
        return Recipe(model.panel, model.curve, code, raw, toning.tone, toning.boost, former, toning.knee_top)

    @property
    def dark(self) -> bool:
        """True while it sleeps. Under some desktops only the kernel knows that, and tells when asked."""
        return self.asleep or self.backlight.contact.fails_by(Asleep)

    @property
    def resting(self) -> bool:
        """True while nothing may be moved: the display sleeps, or another program has its backlight."""
        return self.asleep or self.backlight.yielded

    @property
    def waiting(self) -> bool:
        """True until each source has given its first answer, as a decision would be undone at once."""
        return (
            self.backlight.contact.searching
            or (self.capture.state is Phase.STARTING and not self.learner.unplaced)
            or self.preferences.inputs.incomplete
            or self.awaits_output
        )

    @property
    def settled(self) -> bool:
        target = self.backlight.target
        gliding = not self.has_budget and target and target.gliding  # a sensor may never catch up
        sensed = not self.sensor or self.sensor.settled or bool(gliding)
        still = self.at_target and not self.tint_lags and self.backlight.contact.settled
        return self.resting or (still and sensed and not self.waiting)

    def is_time_to_dim(self, idle_s: float) -> bool:
        return self.desktop.requests.dims_backlight or idle_s > self.hardware.dims_after_s
