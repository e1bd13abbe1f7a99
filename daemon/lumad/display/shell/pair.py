"""A monitor and an output that belong together, with their drivers."""

from dataclasses import dataclass

from lumadrivers.backlight import Backlight
from lumadrivers.backlight.safety import is_internal
from lumadrivers.desktop import Output, Ramp
from lumadrivers.edid import Edid
from lumadrivers.monitors import Monitor


@dataclass(frozen=True)
class Pair:
    """The two sides of one display. Either can be missing."""

    id: str
    connector: str
    name: str
    edid: Edid | None
    monitor: Monitor | None
    output: Output | None
    forbidden: str = ""  # why its backlight must be left alone
    read_back: bool = True  # what its backlight reads back means something

    @property
    def names(self) -> list[str]:
        """What a user may call it, the least specific first."""
        output = [self.output.name] if self.output else []
        return [self.name, self.id.partition("@")[0], *output, self.connector, self.id]

    @property
    def hdr(self) -> bool:
        return self.output is not None and self.output.hdr

    @property
    def record_id(self) -> str:
        """The id of the backlight's record. In HDR another control takes the backlight's place."""
        return f"{self.id}/hdr" if self.hdr else self.id

    @property
    def backlight(self) -> Backlight | None:
        if self.forbidden:
            return None
        own = self.monitor.backlight if self.monitor else None
        return self.output.route(own) if self.output else own

    @property
    def why_no_backlight(self) -> str:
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
