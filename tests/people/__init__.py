"""Simulated users, and their days at a screen that the service's own core drives.

Every number about them is an assumption. None comes from people.
"""
