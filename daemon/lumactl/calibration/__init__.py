"""Measurements: their files, the fit of a panel model to them, and verification. Internal."""
