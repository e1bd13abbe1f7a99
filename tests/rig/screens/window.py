"""A Wayland window that shows exact pixels. As a program, it takes one order a line and answers each."""

import itertools
import mmap
import os
import select
import subprocess
import sys
import time

import numpy as np


class Window:
    def __init__(self, desk, application="org.test.Page", fullscreen_on=None, hdr=False, film_rate=24):
        self._session = desk.session
        command = (sys.executable, "-I", __file__, application, fullscreen_on or "", "hdr" * hdr)
        command += (str(film_rate),)
        self._process = self._session.spawn(*command, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.show(255)

    def show(self, *pictures):
        """Each is a grey level, or pixels that are tiled over the window. Several are a film, in a loop."""
        path = self._session.folder / f"pictures-{self._process.pid}.npz"
        np.savez(path, *(np.full((1, 1, 3), each) if np.isscalar(each) else each for each in pictures))
        print(path, file=self._process.stdin, flush=True)
        assert self._process.stdout.readline() == "shown\n"

    def close(self):
        self._process.stdin.close()
        self._process.wait()


class _Client:
    def __init__(self, application, connector, hdr):
        from pywayland.client import Display
        from pywayland.protocol.wayland import WlCompositor, WlOutput, WlShm
        from pywayland.protocol.xdg_shell import XdgWmBase

        self.display, self.size, self._kept, self._outputs = Display(), None, [], {}
        self.display.connect()
        offers, registry = [], self.display.get_registry()
        registry.dispatcher["global"] = lambda _, number, name, _version: offers.append((name, number))
        self.display.roundtrip()
        compositor, self._shm, shell = (
            registry.bind(dict(offers)[kind.name], kind, version)
            for kind, version in ((WlCompositor, 4), (WlShm, 1), (XdgWmBase, 1))
        )
        for output in [registry.bind(number, WlOutput, 4) for name, number in offers if name == "wl_output"]:
            output.dispatcher["name"] = lambda output, name: self._outputs.update({name: output})
            self._kept.append(output)
        self.display.roundtrip()
        shell.dispatcher["ping"] = lambda shell, serial: shell.pong(serial)
        self._surface = compositor.create_surface()
        if hdr:
            self._describe_as_pq(registry, dict(offers))
        role = shell.get_xdg_surface(self._surface)
        role.dispatcher["configure"] = lambda role, serial: role.ack_configure(serial)
        top = role.get_toplevel()
        top.dispatcher["configure"] = self._configure
        top.set_app_id(application)
        if connector:
            top.set_fullscreen(self._outputs[connector])
        self._kept += [registry, shell, role, top]
        self._surface.commit()
        while self.size is None:
            self.display.dispatch(block=True)

    def buffer(self, pixels):
        width, height = self.size
        tiles = -(-height // pixels.shape[0]), -(-width // pixels.shape[1]), 1
        descriptor = os.memfd_create("picture")
        os.ftruncate(descriptor, 4 * width * height)
        with mmap.mmap(descriptor, 0) as memory:
            tiled = np.tile(pixels.astype(np.uint8), tiles)[:height, :width]
            memory.write(tiled[..., [2, 1, 0, 0]].tobytes())
        pool = self._shm.create_pool(descriptor, 4 * width * height)
        os.close(descriptor)
        self._kept.append(pool)
        return pool.create_buffer(0, width, height, 4 * width, 1)  # XRGB8888

    def present(self, buffer, damage=None):
        self._surface.attach(buffer, 0, 0)
        self._surface.damage(*damage or (0, 0, *self.size))
        self._surface.commit()
        self.display.roundtrip()

    def _describe_as_pq(self, registry, offers):
        from pywayland.protocol.color_management_v1 import WpColorManagerV1 as Manager

        manager = registry.bind(offers[Manager.name], Manager, 1)
        creator = manager.create_parametric_creator()
        creator.set_tf_named(Manager.transfer_function.st2084_pq)
        creator.set_primaries_named(Manager.primaries.bt2020)
        creator.set_max_cll(1000)
        description, surface = creator.create(), manager.get_surface(self._surface)
        self.display.roundtrip()
        surface.set_image_description(description, Manager.render_intent.perceptual)
        self._kept += [manager, description, surface]

    def _configure(self, _top, width, height, _states):
        self.size = (width or 320, height or 200)


def _changed(before, after):
    """The rectangle in which two pictures of one size differ, as a real program would report it."""
    if before is None or before.shape != after.shape or before.size == 3 or np.array_equal(before, after):
        return None
    rows, columns = np.nonzero((before != after).any(axis=2))
    return tuple(map(int, (columns.min(), rows.min(), np.ptp(columns) + 1, np.ptp(rows) + 1)))


def main():
    client, film, last, due_s = _Client(*sys.argv[1:4]), None, None, 0
    while True:
        patience_s = film and max(due_s - time.monotonic(), 0)
        ready = select.select([sys.stdin, client.display.get_fd()], [], [], patience_s)[0]
        if sys.stdin in ready:
            if not (path := sys.stdin.readline().strip()):
                os._exit(0)
            pictures = list(np.load(path).values())
            buffers = [client.buffer(each) for each in pictures]
            whole = pictures[0].shape[1::-1] == client.size
            client.present(buffers[0], _changed(last, pictures[0]) if whole else None)
            film, last = (itertools.cycle(buffers), None) if len(buffers) > 1 else (None, pictures[0])
            print("shown", flush=True)
        elif ready:
            client.display.roundtrip()
        else:
            due_s = time.monotonic() + 1 / float(sys.argv[4])
            client.present(next(film))


if __name__ == "__main__":
    main()
