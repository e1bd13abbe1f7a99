"""Routine tests of a display: their limits, their results, their patterns and their dates. Internal."""
