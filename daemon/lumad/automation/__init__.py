"""What changes the settings by itself, and who wins. Pure. Internal; see docs/automation.md."""
