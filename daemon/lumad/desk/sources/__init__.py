"""The automatic sources, one file each. See "Add an automatic source" in docs/architecture.md."""

from lumad.desk.sources import (
    ambient_light,
    desktop_brightness,
    learnt_light,
    night,
    night_light,
    rules,
    schedule,
)
from lumad.desk.sources.source import Source

# Each overrules those after it.
SOURCES: list[type[Source]] = [
    night_light.NightLight,
    night.Night,
    rules.Rules,
    schedule.Schedule,
    learnt_light.LearntLight,
    ambient_light.AmbientLight,
    desktop_brightness.DesktopBrightness,
]
