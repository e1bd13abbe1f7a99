"""Patches and patterns for a user who is at a terminal, and for a program in that user's place."""
