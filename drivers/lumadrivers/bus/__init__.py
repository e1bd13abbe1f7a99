"""D-Bus, through jeepney: blocking calls, a connection on the event loop, and objects on it."""
