"""The parts that the window's pages are made of. None of them knows the service."""
