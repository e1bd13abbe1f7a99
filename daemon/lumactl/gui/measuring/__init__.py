"""Calibrating and verifying as guided steps: the choice, the run with its patches, and the outcome."""
