"""Installing, upgrading and removing the package on a running system."""

from rig.guest.displays import each
from rig.guest.machine import CARD_WITHOUT_GAMMA
from rig.guest.user import DARK
from rig.guest.waiting import soon

THE_RIGS_OWN = {"/etc/skel/.config/lumad", "/etc/systemd/user/lumad.service.d", "/home/second/.config/lumad"}


def nodes_open_to(guest, user):
    script = "for node in /dev/i2c-* /dev/hidraw*; do if test -w $node; then echo ${node#/dev/}; fi; done"
    return {
        guest.run(f"cat /sys/class/i2c-dev/{node}/name") if node.startswith("i2c") else node
        for node in user.run(script).split()
    }


def test_installing_starts_nothing_for_the_greeter_and_touches_no_display(installed):
    guest = installed
    guest.reboot()
    assert guest.pids("-f bin/luma[dc]") == []
    assert guest.displays().writes | {"laptop": 0} == each(0)  # systemd-backlight writes the laptop's
    assert "SMBus" in guest.run("cat /sys/class/i2c-dev/*/name")


def test_only_the_display_buses_are_opened_and_only_to_the_user_in_front(guest):
    assert nodes_open_to(guest, guest.first) == {"testcard HDMI", "hidraw0"}
    assert nodes_open_to(guest, guest.second) == set()


def test_an_upgrade_renews_the_running_service(guest):
    user, before = guest.first, guest.first.service_pid()
    guest.run("apt install -y --reinstall --no-install-recommends /var/tmp/lumad.deb")
    soon(lambda: user.service_pid() != before)
    user.paint(DARK)
    guest.comes_to(100)


def test_a_purge_restores_the_displays_and_leaves_only_the_users_own_files(guest):
    user = guest.first
    user.run("lumactl set-temp 3000 --wait")
    user.paint(DARK)
    guest.comes_to(100)
    guest.run("apt purge -y lumad; rm /var/tmp/lumad.deb /tmp/lumad.deb")
    guest.rests_at(200)
    assert guest.pids("-f bin/luma[dc]") == []
    assert user.run("systemctl --user list-units --all --no-legend 'lumad*'") == ""
    left = guest.run("find / -xdev -iname '*luma[dc]*' -prune -print")
    assert set(left.split()) - THE_RIGS_OWN == {"/home/first/.config/lumad", "/home/first/.local/state/lumad"}


def test_the_ramp_of_the_stock_bochs_driver_is_not_believed(boot):
    with boot(CARD_WITHOUT_GAMMA) as guest:
        user = guest.first
        user.log_in()
        soon(user.service_pid)
        soon(lambda: "has no gamma table" in " ".join(user.status()[0]["problems"]))
        assert user.attempt("lumactl set-temp 3000 --wait").returncode == 1
