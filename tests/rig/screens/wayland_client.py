"""The Wayland driver by itself, on an event loop that runs only while a test waits."""

import asyncio
import time

from lumadrivers.desktop.wayland.desktop import WaylandDesktop
from rig.common import PATIENCE_S


class Client:
    def __init__(self, socket):
        self.loop = asyncio.new_event_loop()
        self.told, self.frames, self.failures, self._faults, self._looks = [], [], [], [], []
        self.loop.set_exception_handler(lambda _, context: self._faults.append(context))

        def on_change():
            self._looks.append(self.loop.create_task(self.desktop.look()))

        async def connect():
            desktop = WaylandDesktop(socket, on_change, self.teller("wake"), self.teller("lost"))
            while not desktop.outputs():
                await desktop.look()
                await asyncio.sleep(0.01)
            return desktop

        try:
            self.desktop = self.loop.run_until_complete(connect())
        except BaseException:
            self.loop.close()
            raise

    @property
    def output(self):
        return self.desktop.outputs()[0]

    def teller(self, news):
        return lambda: self.told.append(news)

    def capture(self):
        """Start capturing the first output."""
        self.output.capture.start(self.frames.append, self.failures.append)
        self.until(lambda: self.frames or self.failures)

    def run(self, time_s):
        self.loop.run_until_complete(asyncio.sleep(time_s))
        assert not self._faults

    def until(self, check):
        deadline_s = time.monotonic() + PATIENCE_S
        while not check():
            assert time.monotonic() < deadline_s, "the condition never came true"
            self.run(0.01)

    def close(self):
        self.desktop.close()
        for look in self._looks:
            look.cancel()
        self.run(0)
        self.loop.close()
