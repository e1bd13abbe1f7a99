"""Capture through the ScreenCast portal and PipeWire, for desktops that show their picture no other way."""

from lumadrivers.desktop.portal.portal import Portal
from lumadrivers.desktop.portal.screencast import Tokens

__all__ = ["Portal", "Tokens"]
