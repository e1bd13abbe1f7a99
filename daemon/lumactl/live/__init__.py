"""What the tray and the window share: a copy of the service's status that follows its signals."""
