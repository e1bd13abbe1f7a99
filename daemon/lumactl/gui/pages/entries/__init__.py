"""What the pages of presets, the schedule and rules share."""
