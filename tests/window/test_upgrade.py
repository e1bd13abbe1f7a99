"""The window, beside a service that has run since before an upgrade."""

from rig.services.older import start_as_version


def test_it_asks_for_a_restart_and_serves_again_after_it(session, monitor, open_window):
    start_as_version(session, "0.1.0")
    user = open_window()
    user.sees("lumad still runs in an older version")
    user.sees("lumactl install")
    session.stop()
    session.start()
    user.find("Brightness of Simulated")
