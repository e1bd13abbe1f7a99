"""The process: its start, its stop, its clock and its workers. Internal."""
