import pytest
from PySide6.QtGui import QPalette

from rig.window import User, platform

_MACHINE = (
    "UMOCKDEV_DIR",
    "LD_PRELOAD",
    "DBUS_SYSTEM_BUS_ADDRESS",
    "DISPLAY",
    "WAYLAND_DISPLAY",
    "XDG_CONFIG_DIRS",
)


@pytest.fixture(scope="session")
def qapp_args(tmp_path_factory):
    return ["lumad-window", "-platform", platform(tmp_path_factory.mktemp("qt"))]


@pytest.fixture
def open_window(qtbot, qapp, session, monkeypatch):
    """Gives the window's user. The first start's question is behind them, unless `first` is given."""
    users = []

    def open_window(first=False):
        monkeypatch.setenv("DBUS_SESSION_BUS_ADDRESS", session.bus.address)
        monkeypatch.setenv("XDG_STATE_HOME", str(session.state_folder.parent))
        monkeypatch.setenv("XDG_CONFIG_HOME", str(session.config_path.parents[1]))
        for name in _MACHINE:  # for the programs that the window starts
            monkeypatch.setenv(name, session.environment.get(name, ""))
        if users:
            users.pop().close()
        if not first:
            session.state_folder.mkdir(parents=True, exist_ok=True)
            (session.state_folder / "window-has-asked").touch()
        users.append(User(qtbot))
        return users[-1]

    yield open_window
    for user in users:
        user.close()
    qapp.setPalette(QPalette())
