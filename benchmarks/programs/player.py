"""Plays a few frames of a film over and over, at 4K and 25 a second, on the compositor at this socket."""

import itertools
import os
import subprocess
import sys
import time

from pywayland.client import Display
from pywayland.protocol.wayland import WlCompositor, WlShm
from pywayland.protocol.xdg_shell import XdgWmBase

from rig.common import footage

WIDTH, HEIGHT, FRAMES = 3840, 2160, 8
FRAME_BYTES = 4 * WIDTH * HEIGHT

memory = os.memfd_create("film")
options = f"-frames:v {FRAMES} -s {WIDTH}x{HEIGHT} -pix_fmt bgr0 -f rawvideo -".split()
subprocess.run(
    ["ffmpeg", "-v", "error", "-nostdin", "-i", footage("bikes.mp4"), *options], stdout=memory, check=True
)
display, numbers = Display(sys.argv[1]), {}
display.connect()
registry = display.get_registry()
registry.dispatcher["global"] = lambda _registry, number, name, _version: numbers.update({name: number})
display.roundtrip()
compositor, shm, shell = (
    registry.bind(numbers[each.name], each, 1) for each in (WlCompositor, WlShm, XdgWmBase)
)
pool = shm.create_pool(memory, FRAME_BYTES * FRAMES)
buffers = [pool.create_buffer(FRAME_BYTES * number, WIDTH, HEIGHT, 4 * WIDTH, 1) for number in range(FRAMES)]
surface = compositor.create_surface()
window = shell.get_xdg_surface(surface)
role = window.get_toplevel()
window.dispatcher["configure"] = lambda asked, serial: asked.ack_configure(serial)
surface.commit()
display.roundtrip()
display.roundtrip()
print(flush=True)
start_s = time.monotonic()
for number in itertools.count():
    surface.attach(buffers[number % FRAMES], 0, 0)
    surface.damage(0, 0, WIDTH, HEIGHT)
    surface.commit()
    display.roundtrip()
    time.sleep(max(start_s + number / 25 - time.monotonic(), 0))
