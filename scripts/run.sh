#!/bin/sh
# Runs the service from .venv on this desktop, or the demo where there is none.
set -eu
cd "$(dirname "$0")/.."

if [ -z "${DISPLAY:-}${WAYLAND_DISPLAY:-}" ]; then
    echo "There is no desktop here, so this is the demo."
    echo
    exec .venv/bin/lumactl demo
fi

if [ -z "${DBUS_SESSION_BUS_ADDRESS:-}" ] && [ ! -S "${XDG_RUNTIME_DIR:-/run/user/$(id -u)}/bus" ]; then
    echo "This desktop has no session bus, so the service gets one of its own."
    exec dbus-run-session -- sh -c \
        'echo "In the other terminal, first run: export DBUS_SESSION_BUS_ADDRESS=$DBUS_SESSION_BUS_ADDRESS"
        exec scripts/run.sh'
fi

echo "Starting lumad. In another terminal, try: $PWD/.venv/bin/lumactl set-max 200"
echo "Ctrl-C stops it, and puts each display back."
trap : INT
status=0
.venv/bin/lumad || status=$?
# Killed by a signal: do what the systemd unit would.
[ "$status" -le 128 ] || .venv/bin/lumad --restore
exit "$status"
