"""A whole Debian 13 under emulation, with its own kernel, udev, logind, user managers and lightdm."""
