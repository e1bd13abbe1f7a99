"""The halftone shader in the real shell, against `lumactl halftone`."""

import numpy as np
from PIL import Image

from rig.common import eventually
from rig.desk import PANEL, SIZE
from rig.screens.window import Window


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


def test_a_shader_that_does_not_compile_is_never_on_and_no_login_finds_it(desk):
    session, path = desk.session, desk.session.folder / ".local/share/lumad/halftone-gnome.frag"
    failed = path.with_suffix(".frag.failed")

    def is_set_aside():
        eventually(lambda: failed.exists() and not path.exists())
        assert desk.js("return effectsAdded") == 0
        eventually(lambda: (np.abs(desk.card.frame(PANEL) - 128) < 1).mean() > 0.999)

    assert "waits for lumad's Shell extension" in session.ctl("shader", "--for", "gnome").stdout
    desk.configure()
    desk.install()
    session.environment["COGL_DRIVER"] = "gles2"  # on which the real shader fails
    desk.log_in()
    desk.js(f"point({SIZE[0]}, {SIZE[1]})")
    desk.js("globalThis.effectsAdded = 0; Main.uiGroup.add_effect = () => effectsAdded++")
    Window(desk, fullscreen_on=PANEL).show(128)
    session.start()
    is_set_aside()
    assert "Shader compilation failed" in desk.log
    assert any("does not compile" in check["text"] for check in desk.doctor())

    refused = session.run("lumactl", "shader", "--for", "gnome")
    assert (refused.returncode, refused.stdout, len(refused.stderr.splitlines())) == (1, "", 1)
    assert "does not compile" in refused.stderr
    assert not list(path.parent.glob("halftone*"))

    path.write_text("vec4 halftoned() { return nonsense; }")
    is_set_aside()
