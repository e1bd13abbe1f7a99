"""One reading of the camera, as the service sees it."""

import json
import os
import subprocess
import sys
import threading

from lumadrivers.errors import Busy, NoAnswer

_METER = """
import sys
named, *sys.path[:] = sys.argv[1:]
from lumadrivers.sensors.camera.metering import main
main(named)
"""
_TIDYING_S = 1.0


class Shot:
    """The child gives the camera up when its input ends, and so also when the service is killed."""

    def __init__(self, named: str) -> None:
        self._named = named
        self._input, writer = os.pipe()
        self._go_on = os.fdopen(writer, "wb")
        self._over = threading.Event()

    def read_lux(self) -> float:
        """Blocks. Raises Busy if the camera is not ours to use for now, and else NoAnswer."""
        command = [sys.executable, "-I" if sys.flags.isolated else "-P", "-c", _METER, self._named, *sys.path]
        try:
            child = subprocess.run(
                command, stdin=self._input, stdout=subprocess.PIPE, start_new_session=True, check=True
            )
        except (OSError, subprocess.CalledProcessError) as error:
            raise NoAnswer("the camera's reader has failed", "see the service's log") from error
        finally:
            os.close(self._input)
            self._go_on.close()
            self._over.set()
        if isinstance(answer := json.loads(child.stdout), float):
            return answer
        busy, cause, fix = answer
        raise (Busy if busy else NoAnswer)(cause, fix)

    def give_up(self) -> None:
        self._go_on.close()

    def wait(self) -> None:
        """Until the camera is as it was found, but not for a camera that hangs."""
        self._over.wait(_TIDYING_S)
