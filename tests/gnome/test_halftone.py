"""The halftone shader in the real shell, against `lumactl halftone`."""

import numpy as np
from PIL import Image

from rig.common import eventually
from rig.desk import PANEL, SIZE


def test_the_shader_is_switched_on_and_off_and_does_not_show_in_the_samples(desk):
    session, (y, x) = desk.session, np.mgrid[: SIZE[1], : SIZE[0]]
    picture = np.dstack([x * 255 // SIZE[0], y * 255 // SIZE[1], (x + y) // 8 % 256]).astype(np.uint8)
    desk.begin()
    desk.js(f"point({SIZE[0]}, {SIZE[1]})")

    def shows(pixels):
        eventually(lambda: (np.abs(desk.card.frame(PANEL) - pixels) <= 2).mean() > 0.999)

    for options in ((), ("--quad",), ("--pattern", "pixel-2x4")):
        assert "The shader is on." in session.ctl("shader", "--for", "gnome", *options).stdout
        for _ in range(2):  # the second time, only a small part is drawn anew
            picture[101:133, 201:233] += 40
            Image.fromarray(picture).save(session.folder / "in.png")
            session.ctl("halftone", "in.png", "out.png", *options)
            desk.pages[PANEL].show(picture)
            shows(np.array(Image.open(session.folder / "out.png")))
    heard = desk.overhear()
    desk.pages[PANEL].show(128)
    (*_, rgba) = eventually(lambda: next((body for member, body in heard() if member == "Frame"), False))
    assert set(rgba) == {128, 255}
    desk.pages[PANEL].show(picture)
    session.ctl("shader", "--for", "gnome", "--off")
    shows(picture)
