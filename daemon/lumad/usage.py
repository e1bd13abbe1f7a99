"""The exit codes of `lumad` and `lumactl`. Internal."""

EXIT_FAILED, EXIT_USAGE, EXIT_NOT_RUNNING = 1, 2, 3
