"""One display: events in, a pure decision, effects out. `update.py` is the way in. Internal."""
