"""The one display that a calibration command works on, through the service's internal interface."""

import contextlib
import json
import math
import os
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from lumactl.client import Client, Status
from lumactl.errors import CommandError, UsageError
from lumad import api
from lumad.qa.conditions import Conditions
from lumad.usage import EXIT_NOT_RUNNING

WATCH_S = 0.1  # no wait is longer without a look at the user and at the hold


class Unsaved(CommandError):
    """The service cannot save a result, however good."""


class Calibrated:
    def __init__(self, name: str | None) -> None:
        self._client = Client()
        displays = self._client.displays(name)
        if len(displays) != 1:
            choices = ", ".join(each["connector"] for each in displays.values())
            raise UsageError(f"choose one display with -d: {choices or 'the service has found none'}")
        ((self._path, self.status),) = displays.items()
        label, connector, model = (self.status[key] for key in ("label", "connector", "name"))
        self.title = f"{label} ({connector}, {model})" if label else f"{connector} ({model})"
        self.facts: dict[str, Any] = json.loads(self.call("Describe")[0])
        self._renewed_s = -math.inf

    @property
    def conditions(self) -> Conditions:
        """As of the last `refresh`."""
        return Conditions(**self.facts["conditions"])

    def call(self, method: str, signature: str = "", *body: object) -> Any:
        return self._client.call_calibration(method, f"s{signature}", self.status["id"], *body)

    def refresh(self) -> None:
        self.status = self._client.displays(None).get(self._path, self.status)
        self.facts = json.loads(self.call("Describe")[0])

    def require_room(self) -> None:
        try:
            self._client.call_calibration("RequireRoom", "")
        except CommandError as error:
            raise Unsaved(f"{error}, so no result could be kept", error.exit_status) from error

    def hold(self) -> None:
        """The holder must then call `watch` often. A hold shuts out the night light, so the facts are new."""
        self._as_holder("Hold")
        self._client.inhibit_screen_saver()
        self.refresh()

    def watch(self) -> None:
        """Keep the hold alive. Once it has ended, this raises the cause."""
        if time.monotonic() - self._renewed_s >= 2 * WATCH_S:
            self._as_holder("Renew")
            self._renewed_s = time.monotonic()

    def drive(self, method: str, signature: str = "", *body: object) -> Any:
        """Call a method that needs the hold, which may have passed to another client."""
        self._as_holder("Renew")
        return self.call(method, signature, *body)

    def keep(self, method: str, result: dict[str, Any]) -> None:
        """Store it under the hold, and let go."""
        try:
            (problem,) = self._as_holder(method, json.dumps(result))
            if problem:
                raise Unsaved(problem)
        finally:
            self.release()

    def release(self) -> None:
        with contextlib.suppress(CommandError):  # the hold has ended already
            self._as_holder("Release")

    def close(self) -> None:
        """The service then lets go of the display."""
        self._client.close()

    def wait(self) -> None:
        self._client.call(self._path, "Wait")

    def neighbours(self) -> list[tuple[Status, dict[str, Any]]]:
        """The status and the facts of each other display."""
        others = (each for each in self._client.displays(None).values() if each["id"] != self.status["id"])
        return [
            (each, json.loads(self._client.call_calibration("Describe", "s", each["id"])[0]))
            for each in others
        ]

    def config_paths(self) -> Sequence[Path]:
        """The files of the service's config."""
        (paths,) = self._client.call_for_clients("ConfigFiles")
        return [Path(os.fsdecode(each)) for each in paths if os.path.lexists(each)]

    def _as_holder(self, method: str, *texts: str) -> Any:
        """Any other call would start a service that the user has just stopped."""
        if not self._client.has_owner(api.BUS_NAME):
            raise CommandError("the service has stopped", EXIT_NOT_RUNNING)
        return self.call(method, "s" * (1 + len(texts)), self._client.unique_name, *texts)
