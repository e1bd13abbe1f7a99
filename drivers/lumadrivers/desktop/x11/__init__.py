"""The X11 desktop: RandR for outputs and ramps, DAMAGE and RENDER for capture."""
