"""Runs a display's effects on its drivers, and turns their results into events."""
