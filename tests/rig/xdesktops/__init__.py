"""The real desktops of X11, on Xorg's dummy driver. `desk.py` has what they share."""
