# What every package does at an install, an upgrade and a removal. Each format's scripts hold these functions.

# Ends the programs that run from the package, whoever has started them, and waits for the service to put the displays
# back. It goes by process and not by unit, as not every session has systemd, and a user's own unit can have the same name.
stop_programs() {
    [ -z "${DPKG_ROOT:-}" ] || return 0
    running=""
    for process in $(grep -lzxE '/usr/bin/luma(d|ctl)|/usr/libexec/lumad/login' /proc/[0-9]*/cmdline 2>/dev/null); do
        process=${process%/cmdline}
        case $(tr '\0' ' ' 2>/dev/null <"$process/cmdline") in
        "/usr/bin/python3 -I /usr/bin/lumad --restore "*) ;;
        "/usr/bin/python3 -I /usr/bin/lumad "* | "/usr/bin/python3 -I /usr/bin/lumactl tray " | \
            "/usr/bin/python3 -I /usr/libexec/lumad/login ")
            # From inside a chroot, the processes of the system outside are seen too.
            if [ "$(stat -Lc %d:%i "$process/root" 2>/dev/null)" = "$(stat -c %d:%i /)" ]; then
                kill "${process#/proc/}" 2>/dev/null && running="$running $process"
            fi
            ;;
        esac
    done
    tenths_left=150 # the unit's TimeoutStopSec
    for process in $running; do
        while [ "$tenths_left" -gt 0 ] && [ -e "$process/root" ]; do
            sleep 0.1
            tenths_left=$((tenths_left - 1))
        done
    done
}

# The ids of the users whose systemd runs.
user_managers() {
    [ -d /run/systemd/system ] || return 0
    systemctl list-units --plain --no-legend --state=active 'user@*.service' | sed 's/^user@//; s/\..*//'
}

is_offline() {
    [ -n "${DPKG_ROOT:-}" ] || systemd-detect-virt --quiet --chroot 2>/dev/null
}

# Also after an upgrade, once the former version's files have gone.
after_install() {
    ! is_offline || return 0
    # Open the monitors now, so that no reboot is needed. Where this fails, `lumactl doctor` says what is missing.
    if [ -S /run/udev/control ]; then
        udevadm control --reload || true
        modprobe --quiet --use-blacklist i2c-dev || true
        udevadm trigger --subsystem-match=i2c-dev --subsystem-match=hidraw --subsystem-match=usb || true
    fi
    # Renew each service that runs from the package. A user who has none gets it at their next login.
    for uid in $(user_managers); do
        set -- systemctl --user --machine="$uid@.host"
        "$@" daemon-reload || continue
        if [ "$("$@" show --value --property=FragmentPath lumad.service)" = /usr/lib/systemd/user/lumad.service ]; then
            "$@" is-active --quiet lumad.service && "$@" restart lumad.service || continue
            # PowerDevil has taken a laptop's backlight back meanwhile.
            "$@" try-restart plasma-powerdevil.service 2>/dev/null || true
        fi
    done
}

before_removal() {
    stop_programs
}

after_removal() {
    # Until the files had gone, any client could start the service again.
    stop_programs
    ! is_offline || return 0
    for uid in $(user_managers); do
        systemctl --user --machine="$uid@.host" daemon-reload || true
    done
}

# No package holds bytecode, which would bind it to one Python. On Debian, dh_python3 does the work of these two.
forget_bytecode() {
    [ -d /usr/share/lumad ] || return 0
    find /usr/share/lumad -mindepth 1 -depth \( -path '*/__pycache__/*' -o -type d -empty \) -delete
}

renew_bytecode() {
    forget_bytecode
    (umask 022 && /usr/bin/python3 -I -m compileall -q /usr/share/lumad) || true
}
