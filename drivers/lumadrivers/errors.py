"""What can go wrong with a device or a desktop. Each text is one line, fit for `status`."""

import errno

from lumadrivers.problems import Problem, Why


class DriverError(Exception):
    """The root of all driver errors."""

    def __init__(self, why: Why, fix: str = "") -> None:
        self.problem = Problem.of(why)._replace(fix=fix) if fix else Problem.of(why)
        super().__init__(str(self.problem))


class Gone(DriverError):
    """The device or the server is no longer there."""


class Asleep(DriverError):
    """The monitor sleeps, so nothing was sent: traffic could wake it."""


class Replugged(DriverError):
    """The monitor has been unplugged since the job was decided on, so the rest of it was not sent."""


class NoAnswer(DriverError):
    """The device is there but gave no valid answer. It may later."""


class Garbled(NoAnswer):
    """The monitor takes messages, but its replies make no sense."""


class FellSilent(NoAnswer):
    """The monitor took a message, and then took no more. It may be restarting."""


class Unconfirmed(NoAnswer):
    """A write was sent, and nobody knows whether it took effect."""


class SwitchedAway(NoAnswer):
    """The monitor has been switched to another input, and may listen on that one alone."""


class Stalled(NoAnswer):
    """The desktop is slow or hung, so the call was not waited for. Its driver goes on once it answers."""


class Locked(DriverError):
    """The monitor took a write and kept its brightness."""


class Busy(DriverError):
    """Another program or a kernel driver holds the device."""


class Claimed(Busy):
    """It is a kernel driver, which no closing of a program will end."""

    def __init__(self, device: str, driver: str = "") -> None:
        self.driver = driver
        owner = f"the kernel's {driver} driver" if driver else "a kernel driver"
        super().__init__(f"{owner} owns the monitor on {device}", "run `lumactl doctor` for the fix")


class NoAccess(DriverError):
    """We lack the permission."""


class Unsupported(DriverError):
    """This device or desktop cannot do it, and asking again will not help."""


def explain(error: OSError, device: str) -> DriverError:
    if error.errno in (errno.EACCES, errno.EPERM):
        return NoAccess(f"no permission for {device}", "run `lumactl doctor` for the fix")
    if error.errno in (errno.ENOENT, errno.ENODEV):
        return Gone(f"{device} is gone")
    if error.errno == errno.EBUSY:
        return Claimed(device)
    return NoAnswer(f"no answer from {device} ({str(error.strerror).lower()})")
