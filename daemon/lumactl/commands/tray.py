"""`lumactl tray`: shows an icon with a menu in the panel, until the session ends."""

import asyncio
from argparse import Namespace

from lumactl.tray.run import run


def tray(arguments: Namespace) -> None:
    asyncio.run(run())
