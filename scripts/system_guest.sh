#!/bin/sh
# Usage: scripts/system_guest.sh
# Builds this checkout's package, and the disk of the Debian 13 guest in which tests/system installs it.
# The base is downloaded once. To get a newer one, delete its folder.
# The disk is made again when the guest's files or the package's dependencies have changed.
set -eu
cd "$(dirname "$0")/.."

guest=/var/cache/lumad-tests/guest # as in tests/rig/guest/machine.py
source=tests/rig/guest
packages="linux-image-amd64 linux-headers-amd64 make initramfs-tools systemd-sysv udev kmod dbus dbus-user-session
    libpam-systemd polkitd login procps qemu-guest-agent lightdm lightdm-gtk-greeter xserver-xorg-core
    xserver-xorg-input-libinput x11-xserver-utils openbox python3-xdg sway swaybg dex"
sudo=""
[ "$(id -u)" = 0 ] || sudo=sudo

install_qemu() {
    if command -v qemu-system-x86_64 >/dev/null && command -v qemu-img >/dev/null; then return; fi
    command -v apt-get >/dev/null || { echo "The guest needs qemu for x86-64 and qemu-img: install them." >&2; exit 1; }
    echo "Installing system packages${sudo:+ with sudo}: qemu-system-x86 qemu-utils e2fsprogs"
    $sudo apt-get update -qq
    $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        qemu-system-x86 qemu-utils e2fsprogs >/dev/null
}

make_base() {
    [ "$(cat "$guest/base.recipe" 2>/dev/null)" != "$packages" ] || return 0
    echo "Making a Debian 13 in $guest${sudo:+ with sudo}, which takes some minutes"
    $sudo rm -rf --one-file-system "$guest"
    $sudo mkdir -p "$guest"
    $sudo mmdebstrap --quiet --variant=apt --include="$packages" --dpkgopt=force-unsafe-io \
        --aptopt='Acquire::Check-Valid-Until "false"' trixie "$guest/base"
    echo "$packages" | $sudo tee "$guest/base.recipe" >/dev/null
}

in_root() {
    $sudo bwrap --bind "$root" / --dev /dev --proc /proc --unshare-pid --ro-bind "$source/driver" /mnt \
        --ro-bind /etc/resolv.conf /etc/resolv.conf --ro-bind /etc/hosts /etc/hosts --setenv LC_ALL C.UTF-8 \
        --setenv DEBIAN_FRONTEND noninteractive --setenv PATH /usr/sbin:/usr/bin --unsetenv TMPDIR "$@"
}

make_disk() {
    dependencies=$(dpkg-deb --field "$package" Depends)
    recipe=$(echo "$dependencies" && find "$source/driver" "$source/files" "$source/furnish.sh" "$source/edids.py" \
        scripts/system_guest.sh -type f -exec sha256sum {} + | sort)
    [ "$(cat "$guest/disk.recipe" 2>/dev/null)" != "$recipe" ] || return 0
    echo "Making the guest's disk${sudo:+ with sudo}"
    root=$guest/root
    $sudo rm -rf --one-file-system "$root" "$guest/disk.recipe" "$guest/disk.img"
    $sudo cp -a "$guest/base" "$root"
    $sudo cp -r --no-preserve=mode "$source/files/." "$root"
    $sudo .venv/bin/python -B "$source/edids.py" "$root/usr/lib/firmware/testcard"
    in_root sh -s "$dependencies" <"$source/furnish.sh"
    $sudo install -m 644 "$root/vmlinuz" "$root/initrd.img" "$guest"
    $sudo mke2fs -q -t ext4 -E lazy_itable_init=0 -d "$root" "$guest/disk.img" 4G >/dev/null
    $sudo chmod 644 "$guest/disk.img"
    $sudo rm -rf --one-file-system "$root"
    echo "$recipe" | $sudo tee "$guest/disk.recipe" >/dev/null
}

[ "$(uname -m)" = x86_64 ] || { echo "The guest can only be built on x86-64." >&2; exit 1; }
install_qemu
make_base
make --no-print-directory deb
package=$(echo dist/lumad_*.deb)
make_disk
