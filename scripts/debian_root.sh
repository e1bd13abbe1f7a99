#!/bin/sh
# Usage: scripts/debian_root.sh trixie|forky|sid
# Makes a root of that Debian release with its desktops, for the tests, unless it is already there.
# It takes about 1.5 GB. To get a newer one, delete its folder.
set -eu

suite=$1
root=/var/cache/lumad-tests/$suite
packages="colord dconf-service fonts-cantarell gnome-settings-daemon gnome-shell libegl-mesa0 libgl1-mesa-dri
    libglib2.0-bin librsvg2-common pipewire umockdev wireplumber xdg-desktop-portal xdg-desktop-portal-gnome
    xwayland kwin-common kwin-wayland libkscreen-bin powerdevil qt6-wayland labwc sway picom wlr-randr wtype"
[ "$suite" != sid ] || packages="$packages hyprland"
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
    --aptopt='Acquire::Check-Valid-Until "false"' --dpkgopt=force-unsafe-io \
    --dpkgopt='path-exclude=/usr/share/doc/*' --dpkgopt='path-exclude=/usr/share/help/*' \
    --dpkgopt='path-exclude=/usr/share/locale/*' --dpkgopt='path-exclude=/usr/share/man/*' \
    "$suite" "$root"
echo "$packages" | $sudo tee "$root/packages" >/dev/null
