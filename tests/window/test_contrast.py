"""The contrast's slider, and the way back to that of the calibration."""

from pytest import approx

from lumactl.gui.pacing import Pacer
from lumactl.gui.pages.monitor_controls import MonitorControls
from lumactl.gui.widgets.basics import Dialog, column
from rig.hardware import true_panel


def test_one_click_leads_back_to_the_contrast_of_the_calibration(session, monitor, open_window):
    session.start()
    (session.folder / "measured.csv").write_text(true_panel.as_csv())
    session.ctl("calibrate", "import", "measured.csv", "--wait")
    nits, user = monitor.light_nits(), open_window()
    service = user.service
    path = user.until(
        lambda: next((key for key, each in service.state.displays.items() if each["has_ddc"]), None)
    )
    controls, dialog = MonitorControls(path, service, Pacer(service)), Dialog(user.window, "Controls")
    dialog.setLayout(column(controls))
    service.changed.connect(lambda: controls.show_status(service.state.displays[path]))
    controls.name("it")
    controls.ask()
    dialog.show()
    user.until(lambda: service.state.displays[path]["volume"])
    user.drag("Contrast of it", [0.75, 0.5, 0.4])
    user.sees("measured at a contrast of 75 %")
    user.until(lambda: monitor.light_nits() < 0.8 * nits)
    user.click("Back to 75 %")
    user.until(lambda: "estimate" not in user.text)
    assert (monitor.contrast, monitor.light_nits()) == (75, approx(nits, rel=0.02))
