"""All that touches hardware or a desktop.

Internal: every module of this package may change.
"""
