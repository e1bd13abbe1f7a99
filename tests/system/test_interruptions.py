"""A suspend, a crash, a reboot and a bad config."""

from pytest import approx

from rig.guest.displays import each
from rig.guest.user import CONFIG, DARK
from rig.guest.waiting import soon


def darken(guest, by_ramp=()):
    """Every backlight comes down, but for those of the displays that are dimmed `by_ramp`."""
    guest.first.paint(DARK)
    guest.comes_to(100)
    soon(
        lambda: {name for name, nits in guest.displays().backlight_nits.items() if nits >= 190} == {*by_ramp}
    )


def has_woken(guest):
    """A question that reaches the agent's port while that is suspended is lost."""
    try:
        return guest.agent.read("/sys/power/suspend_stats/success", patience_s=10) == "1\n"
    except TimeoutError:
        return False


def test_a_suspend_finds_the_ceiling_and_a_monitor_that_resets_itself_is_put_right(guest):
    guest.first.let_pictures_write_the_monitor()
    darken(guest)
    guest.run("echo devices >/sys/power/pm_test; systemctl suspend")
    soon(lambda: has_woken(guest))
    assert guest.displays().backlight_nits_at_suspend == approx(each(200), rel=0.02)
    guest.comes_to(100)
    soon(lambda: "lumad" in guest.run("systemd-inhibit --list"))
    assert "Delay lock is active" not in guest.journal()


def test_after_a_kill_the_displays_are_restored_and_the_service_returns(guest):
    user = guest.first
    user.run("lumactl set-temp 3000 --wait")
    darken(guest, by_ramp=["monitor"])  # whose backlight the tint has raised
    guest.run(f"kill -9 {(killed := user.service_pid())}")
    guest.rests_at(200)
    soon(lambda: user.service_pid() != killed)
    guest.comes_to(100)
    assert all(blue < 0.8 * red for red, _, blue in guest.displays().white_drive.values())


def test_a_reboot_on_a_dark_picture_comes_up_at_the_ceiling(guest):
    guest.first.let_pictures_write_the_monitor()
    darken(guest)
    guest.reboot()
    guest.rests_at(200)
    guest.first.log_in()
    guest.first.wait_for_service()
    darken(guest, by_ramp=["monitor"])


def test_a_bad_config_is_named_and_mending_it_is_enough(guest):
    user = guest.first
    user.run(f"systemctl --user stop lumad; cp {CONFIG} good; sed -i '1i max = banana' {CONFIG}")
    for command in ("status", "set-max 280"):
        result = user.attempt(f"lumactl {command}")
        assert (result.returncode, result.stderr.count("\n")) == (3, 1)
        assert f"/home/{user.name}/{CONFIG}" in result.stderr
    user.run(f"mv good {CONFIG}; lumactl set-max 280 --wait")
    guest.comes_to(280)
