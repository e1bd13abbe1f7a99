#!/bin/sh
# Usage: scripts/debian_root.sh trixie|forky|sid [x11 | PURPOSE PACKAGE...]
# Makes a root of that Debian release, unless it is already there, and prints nothing then. To get a newer one, delete
# its folder. With no purpose it has the Wayland desktops that the tests run, and takes about 1.5 GB. With a purpose it
# is named SUITE-PURPOSE: `x11` has the desktops of X11, and any other has only those packages and keeps apt's lists.
set -eu

suite=$1
root=/var/cache/lumad-tests/$suite${2:+-$2}
if [ $# -gt 2 ]; then
    shift 2
    packages=$*
    set -- --skip=cleanup/apt/lists
else
    packages="colord dconf-service fonts-cantarell gnome-settings-daemon gnome-shell libegl-mesa0 libgl1-mesa-dri
        libglib2.0-bin librsvg2-common"
    if [ "${2:-}" = x11 ]; then
        packages="$packages dbus dbus-x11 dconf-cli gjs libglx-mesa0 passwd umockdev upower x11-xkb-utils
            x11-xserver-utils xdotool cinnamon cinnamon-session cinnamon-settings-daemon muffin xapp-sn-watcher
            xfce4-panel xfce4-power-manager xfce4-session xfce4-settings xfwm4 xiccd marco mate-panel
            mate-power-manager mate-session-manager mate-settings-daemon lxqt-config lxqt-globalkeys lxqt-panel
            lxqt-powermanagement lxqt-session liblxqt-backlight-helper openbox kglobalacceld kwin-common kwin-x11
            powerdevil wayfire wlr-randr wtype"
    else
        packages="$packages pipewire umockdev wireplumber xdg-desktop-portal xdg-desktop-portal-gnome
            xwayland kwin-common kwin-wayland libkscreen-bin powerdevil qt6-wayland labwc sway picom wlr-randr wtype"
    fi
    [ "$suite" != sid ] || packages="$packages hyprland"
    set -- --dpkgopt='path-exclude=/usr/share/doc/*' --dpkgopt='path-exclude=/usr/share/help/*' \
        --dpkgopt='path-exclude=/usr/share/locale/*' --dpkgopt='path-exclude=/usr/share/man/*'
fi
# shellcheck disable=SC2086,SC2116
packages=$(echo $packages)

[ "$(cat "$root/packages" 2>/dev/null)" != "$packages" ] || exit 0
sudo=""
[ "$(id -u)" = 0 ] || sudo=sudo
echo "Making a Debian $suite in $root${sudo:+ with sudo}, which takes some minutes"
$sudo rm -rf --one-file-system "$root"
$sudo mkdir -p "$(dirname "$root")"
# A mirror's copy of a moving release can be older than apt allows.
$sudo mmdebstrap --quiet --variant=apt --include="$packages" \
    --aptopt='Acquire::Check-Valid-Until "false"' --dpkgopt=force-unsafe-io "$@" "$suite" "$root"
echo "$packages" | $sudo tee "$root/packages" >/dev/null
