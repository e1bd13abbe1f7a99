"""Each desktop is known by its running programs."""


def test_doctor_names_the_desktop_though_the_variable_is_stale(desk):
    desk.log_in(colour=False)
    desk.session.environment["XDG_CURRENT_DESKTOP"] = "sway"
    (named,) = (each["text"] for each in desk.doctor() if each["topic"] == "desktop")
    assert named.casefold() == f"{type(desk).__name__} on X11".casefold()
