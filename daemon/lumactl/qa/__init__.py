"""Testing a display: the patterns, the result and its report. Internal."""
