"""Simulated devices and a simulated desktop, for the demo and the tests. Internal."""
