"""Carries out the commands for a monitor's controls. Nothing else reads or writes those."""
