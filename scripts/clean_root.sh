#!/bin/sh
# Usage: scripts/clean_root.sh
# Builds the three packages, and makes the Debian 13 in whose copies the tests install them. That root has what the
# Debian package asks for, and little else. The wheels are for an install by pipx there, with no network.
set -eu
cd "$(dirname "$0")/.."

export PIP_CONSTRAINT="$PWD/requirements.lock"
packaging/build.sh deb rpm arch
# shellcheck disable=SC2016
needs=$(dpkg-deb --show --showformat='${Depends},${Recommends}' dist/lumad_*.deb | tr , '\n' | sed 's/^ *//; s/[ :].*//' | sort -u)
# shellcheck disable=SC2086
scripts/debian_root.sh trixie clean $needs dex pipx umockdev libglib2.0-bin dconf-gsettings-backend

carried=$(dpkg-deb --contents dist/lumad_*.deb | sed -n '\|/lumad-|d; s|.*/\(.*\)-\(.*\)\.dist-info/$|\1==\2|p')
rm -rf .cache/wheels
# shellcheck disable=SC2086
.venv/bin/python -m pip wheel -q --disable-pip-version-check --no-deps --wheel-dir .cache/wheels . $carried
