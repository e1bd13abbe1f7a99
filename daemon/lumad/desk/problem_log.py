"""Puts each display's problems in the log, once."""

import logging
import math

from lumad.desk.desk import Desk
from lumad.display.shell.runner import Runner
from lumad.display.status import problems
from lumadrivers.alarm import Alarm
from lumadrivers.problems import Problem

# The kernel, udev's permissions and the desktop each follow a plug in their own time. What is missing in
# between is no fault.
_PLUGGING_S = 5.0

log = logging.getLogger(__name__)


class ProblemLog:
    def __init__(self, desk: Desk) -> None:
        self._runtime = desk.services.runtime
        self._desk = desk
        self._said: set[tuple[str, Problem]] = set()
        # For each display that may be in the middle of that: when its problems count. At the start, at once.
        self._due_s = dict.fromkeys(self._unfinished(), -math.inf)
        self._alarm = Alarm(self._runtime, self.update)

    def update(self) -> None:
        now_s = self._runtime.now().steady_s
        self._due_s = {key: self._due_s.get(key, now_s + _PLUGGING_S) for key in self._unfinished()}
        waiting = {key: due_s for key, due_s in self._due_s.items() if due_s > now_s}
        for runner in self._desk.runners.values():
            if runner.pair.id not in waiting and not runner.display.dark:
                self._say_new(runner)
        if waiting:
            self._alarm.set(min(waiting.values()) - now_s)
        else:
            self._alarm.cancel()

    def _say_new(self, runner: Runner) -> None:
        for problem in problems(runner.display):
            if (runner.pair.id, problem) not in self._said:
                self._said.add((runner.pair.id, problem))
                log.info("%s: %s", runner.pair.connector, problem)

    def _unfinished(self) -> list[str]:
        return [
            each.pair.id
            for each in self._desk.runners.values()
            if each.display.backlight.contact.denied or not (each.pair.monitor and each.pair.output)
        ]
