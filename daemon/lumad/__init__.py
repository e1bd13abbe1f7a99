"""The lumad service.

Internal: every module of this package may change. The public interfaces are the commands, their
JSON, the D-Bus API and the config file.
"""

__version__ = "0.2.0"
