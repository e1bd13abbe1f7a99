"""The config: its files, its keys and their checks. Internal."""
