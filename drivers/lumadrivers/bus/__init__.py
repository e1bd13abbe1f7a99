"""D-Bus, through jeepney: blocking calls, a connection on the event loop, and objects on it.

dbus-next does not fit. It has no blocking calls, so every quick command would import asyncio. It drops its
connection when the socket's send buffer fills, and its release of 2021 imports a name that Python 3.15 lacks.
"""
