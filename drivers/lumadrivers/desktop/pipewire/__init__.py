"""Frames from a PipeWire stream, which the portal or KWin has opened."""
