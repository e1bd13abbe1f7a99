"""The running service: config, state, displays, D-Bus, start and stop. Internal."""
