# Turns a copy of the base into the guest. scripts/system_guest.sh runs it there, with the driver at /mnt.
# $1 is the Depends field of lumad's package: the guest has no network from which to fetch them.
set -eu

apt-get update -qq
apt-get satisfy -y -qq --no-install-recommends "$1" >/dev/null </dev/null
apt-get distclean

kernel=$(ls /usr/lib/modules)
cp -r /mnt /usr/src/testcard
make -s -j "$(nproc)" -C "/usr/lib/modules/$kernel/build" M=/usr/src/testcard modules
install -D -t "/usr/lib/modules/$kernel/extra" /usr/src/testcard/testcard.ko
depmod "$kernel"
update-initramfs -u -k "$kernel" >/dev/null

# Each account's password is its name.
for user in first second; do
    useradd --create-home --shell /bin/bash "$user"
    echo "$user:$user" | chpasswd
done

echo guest >/etc/hostname
# Their work would fall into some tests and not into others.
systemctl --quiet mask apt-daily.timer apt-daily-upgrade.timer dpkg-db-backup.timer fstrim.timer
