"""`lumactl tray`: an icon with a menu in the panel, spoken over D-Bus with no toolkit. See docs/tray.md."""

import asyncio
from argparse import Namespace

from lumactl.tray.run import run


def tray(arguments: Namespace) -> None:
    asyncio.run(run())
