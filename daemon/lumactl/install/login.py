"""What the autostart entry runs: hands the desktop's environment over, and starts the service in it."""

import sys

from lumactl.commands.install.session import Session
from lumactl.errors import CommandError, complain


def main() -> int:
    try:
        session = Session()
        if not session.can_start:
            raise CommandError("this desktop has no session bus: start it under dbus-run-session")
        session.share_environment()
        session.serve_this_desktop()
    except CommandError as error:
        complain(str(error))
        return error.exit_status
    return 0


if __name__ == "__main__":
    sys.exit(main())
