"""The one display that a calibration command works on, through the service's internal interface."""

import json
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from lumactl.client import Client, Status
from lumactl.errors import CommandError
from lumad.usage import EXIT_USAGE


class Calibrated:
    def __init__(self, name: str | None) -> None:
        self._client = Client()
        displays = self._client.displays(name)
        if len(displays) != 1:
            choices = ", ".join(each["connector"] for each in displays.values())
            raise CommandError(
                f"choose one display with -d: {choices or 'the service has found none'}", EXIT_USAGE
            )
        ((self._path, self.status),) = displays.items()
        self.title = f"{self.status['connector']} ({self.status['name']})"
        self.facts: dict[str, Any] = json.loads(self.call("Describe")[0])

    def call(self, method: str, signature: str = "", *body: object) -> Any:
        return self._client.call_calibration(method, f"s{signature}", self.status["id"], *body)

    def refresh(self) -> None:
        self.status = self._client.displays(None).get(self._path, self.status)

    def hold(self) -> None:
        self.call("Hold", "s", self._client.unique_name)
        self._client.inhibit_screen_saver()

    def close(self) -> None:
        """The service then lets go of the display."""
        self._client.close()

    def wait(self) -> None:
        self._client.call(self._path, "Wait")

    def record(self, test: dict[str, Any]) -> None:
        self.call("Record", "s", json.dumps(test))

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
