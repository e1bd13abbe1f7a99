"""A monitor and an output that belong together, with their drivers."""

from dataclasses import dataclass, field, replace

from lumad.store.store import HDR_SUFFIX
from lumadrivers.backlight import Backlight, Tuning, tuned
from lumadrivers.backlight.backwards import Backwards
from lumadrivers.backlight.safety import is_internal
from lumadrivers.desktop import Output, Ramp
from lumadrivers.edid import Edid
from lumadrivers.mccs.controls import OverDdc
from lumadrivers.monitors import Monitor
from lumadrivers.problems import Why


@dataclass(frozen=True)
class Pair:
    """The two sides of one display. Either can be missing."""

    id: str
    connector: str
    name: str
    edid: Edid | None
    monitor: Monitor | None
    output: Output | None
    forbidden: Why = ""  # why its backlight must be left alone
    read_back: bool = True  # what its backlight reads back means something
    former_output: str = ""  # the name of the output that its connector had last
    tuning: Tuning = field(default_factory=Tuning)  # which the monitor's own driver has
    other_tiles: tuple[str, ...] = ()  # the names of the outputs that `output` stands for too
    # The ids of the displays that may be the same monitor on another cable, and whether that is likely.
    kin: tuple[tuple[str, bool], ...] = ()

    @property
    def output_names(self) -> list[str]:
        return [self.output.name, *self.other_tiles] if self.output else []

    @property
    def names(self) -> list[str]:
        """What a user may call it, the least specific first."""
        output = self.output_names or [self.former_output] * bool(self.former_output)
        ids = [each for each in (self.former_id, self.id) if each]
        return [
            self.name,
            *(each.partition("@")[0] for each in ids),
            *output,
            self.connector,
            *self.former_ids[:1],
            self.id,
        ]

    @property
    def former_id(self) -> str | None:
        """The id that an earlier release gave it, if that was another. Two units may have shared that id."""
        edid = self.edid
        return edid.former_identity if edid and edid.former_identity != edid.identity else None

    @property
    def former_ids(self) -> list[str]:
        """The ids that its records may be stored under, the most specific first."""
        return [f"{self.former_id}@{self.connector}", self.former_id] if self.former_id else []

    @property
    def hdr(self) -> bool:
        return self.output is not None and self.output.hdr

    @property
    def record_id(self) -> str:
        """The id of the backlight's record. In HDR another control takes the backlight's place."""
        return self.id + HDR_SUFFIX * self.hdr

    @property
    def backlight(self) -> Backlight | None:
        if self.forbidden:
            return None
        own = self.monitor.backlight if self.monitor else None
        if own and not self.read_back:
            own = tuned(own, replace(self.tuning, reads_back=False))
        routed = self.output.route(own) if self.output else own
        # A desktop counts as the device does, so the codes are turned only after its route.
        darkest_code = None if self.hdr else self.tuning.darkest_code
        return Backwards(routed, darkest_code) if routed and darkest_code else routed

    @property
    def ddc(self) -> OverDdc | None:
        """The way to the monitor's input and volume, which HDR and `backlight = false` leave open."""
        own = self.monitor.backlight if self.monitor else None
        return own if isinstance(own, OverDdc) else None

    @property
    def why_no_backlight(self) -> Why:
        return self.forbidden or (
            self.monitor.why_no_backlight if self.monitor else "the kernel lists no monitor for this output"
        )

    @property
    def ramp(self) -> Ramp | None:
        return self.output.ramp if self.output else None

    @property
    def oled(self) -> bool:
        return self.edid is not None and self.edid.known_oled

    @property
    def internal(self) -> bool:
        return self.monitor.internal if self.monitor else is_internal(self.connector)
