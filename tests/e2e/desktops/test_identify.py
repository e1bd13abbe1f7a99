"""`lumactl identify`, as the screen shows it."""

import numpy as np
from Xlib import X

from rig.common import PATIENCE_S, eventually
from rig.screens.sway import Sway


def has_a_sign(pixels):
    """A large plate of dark blue-grey, with light letters on it."""
    rows, columns = np.nonzero((pixels[..., 1] == 36) & (pixels[..., 0] != 36))
    if not rows.size:
        return False
    plate = pixels[rows.min() : rows.max(), columns.min() : columns.max(), 1]
    return len(plate) > len(pixels) / 8 and (plate > 200).mean() > 0.03


def test_on_x11_the_name_comes_and_goes_and_takes_no_focus(session, monitor, xvfb):
    def screen():
        root = xvfb.display.screen().root
        size = root.get_geometry()
        data = root.get_image(0, 0, size.width, size.height, X.ZPixmap, 0xFFFFFFFF).data
        return np.frombuffer(data, np.uint8).reshape(size.height, size.width, 4)

    session.configure(session.config_path.read_text() + 'label = "Left <b>"\n')
    session.use_default_mode()
    session.start()
    focus = xvfb.display.get_input_focus().focus
    process = session.spawn("lumactl", "identify")
    eventually(lambda: has_a_sign(screen()))
    assert xvfb.display.get_input_focus().focus == focus
    assert process.wait(PATIENCE_S) == 0
    assert "Nothing is learnt yet" in session.ctl("status").stdout
    who = session.display()["id"], session.bus.connection.unique_name
    session.call("Hold", "ss", *who, interface="org.lumad.Internal.Calibration")
    assert "being measured" in session.run("lumactl", "identify").stderr


def test_on_wayland_the_name_is_on_its_own_output_alone(session, devices, closing):
    sway = closing(Sway())
    sway.command("create_output")
    sway.paint(255)
    sway.serve(session)
    session.environment["QT_QPA_PLATFORM"] = "wayland"
    session.start()
    first, second = (each["output"] for each in session.displays().values())
    process = session.spawn("lumactl", "identify", "-d", second)
    eventually(lambda: has_a_sign(sway.screenshot(second)))
    assert sway.screenshot(first).min() > 200
    assert process.wait(PATIENCE_S) == 0
