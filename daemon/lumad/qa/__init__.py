"""Routine tests of a display: their limits, their conditions, their history and their dates. Internal."""
