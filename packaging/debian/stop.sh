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
