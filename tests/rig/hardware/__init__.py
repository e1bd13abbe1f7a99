"""Simulated monitors, buses and meters."""
