"""Subpixel halftoning: a mid-tone becomes brighter and darker subpixels of the same mean light. Internal."""
