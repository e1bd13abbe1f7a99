"""What else is on a session's buses: real where it can run here, and else a stand-in."""
