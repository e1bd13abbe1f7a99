#!/bin/sh
# Usage: scripts/lock.sh
# Writes the lock files anew, with the newest packages that fit. Run it with the oldest Python that lumad supports.
set -eu
cd "$(dirname "$0")/.."

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
python3 -m venv "$work"
"$work/bin/python" -m pip install -q --disable-pip-version-check ".[test]"
{
    echo "# The versions that the tests install. \`make lock\` writes this file."
    "$work/bin/python" -m pip list --disable-pip-version-check --format freeze \
        --exclude lumad --exclude pip --exclude setuptools
} >requirements.lock
cd desktop
rm -f package-lock.json
npm install --silent --package-lock-only --omit-lockfile-registry-resolved --no-audit --no-fund
