"""Reads the pictures and films that users bring."""
