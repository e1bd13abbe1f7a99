"""What can go wrong with a device or a desktop. Each text is one line, fit for `status`."""


class DriverError(Exception):
    """The root of all driver errors."""


class Gone(DriverError):
    """The device or the server is no longer there."""


class Asleep(DriverError):
    """The monitor sleeps, so nothing was sent: traffic could wake it."""


class NoAnswer(DriverError):
    """The device is there but gave no valid answer. It may later."""


class Busy(DriverError):
    """Another program or a kernel driver holds the device."""


class NoAccess(DriverError):
    """We lack the permission."""


class Unsupported(DriverError):
    """This device or desktop cannot do it, and asking again will not help."""
