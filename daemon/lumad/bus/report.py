"""The D-Bus interface behind `lumactl doctor --report`. Internal: it may change in any release."""

from lumad import api
from lumad.desk.desk import Desk
from lumadrivers.bus.objects import Interface, method


class ReportInterface(Interface):
    name = api.REPORT_INTERFACE

    def __init__(self, desk: Desk) -> None:
        self._services = desk.services

    @method(gives=("as",))
    def Events(self) -> list[str]:
        return self._services.log.lines()
