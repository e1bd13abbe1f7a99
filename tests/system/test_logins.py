"""From the first login to the last logout."""

from pytest import approx

from rig.guest.displays import each
from rig.guest.user import DARK, WHITE
from rig.guest.waiting import soon, throughout

FACTORY_NITS = {"laptop": 320, "monitor": 340, "usb_monitor": 300}


def follows_the_picture(guest, user, ceiling_nits):
    """Mode zones halves the light of a dark picture. It ends on that one."""
    user.paint(WHITE)
    guest.comes_to(ceiling_nits)
    user.paint(DARK)
    guest.comes_to(ceiling_nits / 2)


def test_the_first_login_starts_lumad_with_nothing_typed(installed):
    guest, user = installed, installed.first
    user.log_in()
    user.wait_for_service()
    assert guest.displays().light_nits == approx(FACTORY_NITS, rel=0.01)
    user.run("lumactl set-max 240 --wait")
    follows_the_picture(guest, user, 240)
    user.run("lumactl set-mode fixed && lumactl set-temp 3000 --wait")
    guest.comes_to(240)
    assert all(blue < 0.8 * red for red, _, blue in guest.displays().white_drive.values())
    assert "FAULT" not in user.run("lumactl doctor").upper()


def test_a_logout_on_a_dark_picture_leaves_nothing_and_the_second_login_works(guest):
    user = guest.first
    user.let_pictures_write_the_monitor()
    follows_the_picture(guest, user, 200)
    user.log_out()
    soon(lambda: user.pids() == [])
    guest.wait_for_greeter()
    guest.rests_at(200)
    user.log_in()
    user.wait_for_service()
    follows_the_picture(guest, user, 200)


def test_a_service_that_outlives_the_logout_serves_the_second_login(guest):
    user, service = guest.first, guest.first.service_pid()
    guest.run(f"loginctl enable-linger {user.name}")
    user.log_out()
    guest.wait_for_greeter()
    soon(lambda: user.pids("-f 'lumactl tray$'") == [])
    refused = user.attempt("lumactl set-max 160 --wait")
    assert (refused.returncode, "asleep" in refused.stderr) == (1, True)
    guest.rests_at(200)
    user.log_in()
    user.wait_for_service()
    follows_the_picture(guest, user, 160)
    assert user.service_pid() == service


def test_each_user_has_their_own_light_across_a_switch(guest):
    first, second = guest.first, guest.second
    first.run("dm-tool switch-to-greeter")
    second.log_in()
    second.wait_for_service()
    second.run("lumactl set-max 120 --wait")
    guest.comes_to(120)
    writes = guest.displays().writes
    first.run("lumactl set-max 280")
    throughout(lambda: guest.displays().writes == writes, 10)
    guest.switch_to_console(7)
    guest.comes_to(280)
    guest.switch_to_console(8)
    guest.comes_to(120)


def test_sway_is_served_after_an_older_login_on_a_console_and_its_exit_restores_the_light(installed):
    guest, user = installed, installed.first
    user.log_in_on_console(2)
    user.log_in_to_sway(3)
    user.wait_for_service()
    assert "XDG_CURRENT_DESKTOP=sway" in user.run("systemctl --user show-environment").split()
    user.run("lumactl set-max 200 --wait")
    user.let_pictures_write_the_monitor()
    follows_the_picture(guest, user, 200)
    user.log_out()
    soon(lambda: guest.console_text(3).endswith("login:"))
    assert guest.displays().backlight_nits == approx(each(200), rel=0.02)
