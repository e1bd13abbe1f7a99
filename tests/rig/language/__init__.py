"""The catalogues, a made-up language, and a walk through every view."""
