#!/bin/sh
# Usage: scripts/oldest.sh
# Installs the project into .cache/oldest, on the libraries of packaging/oldest.txt.
set -eu
cd "$(dirname "$0")/.."

venv=.cache/oldest
if ! $venv/bin/python -m pip --version >/dev/null 2>&1; then
    if ! python3.11 -m venv --clear $venv 2>/dev/null; then
        echo "The oldest libraries are left out: matplotlib 3.6 has wheels for no Python after 3.11."
        exit 0
    fi
fi
echo "Installing lumad into $venv"
# The tests' own libraries, in versions that run on those.
PIP_CONSTRAINT="" $venv/bin/python -m pip install -q --disable-pip-version-check -r packaging/oldest.txt . \
    colour-science==0.4.4 scikit-image==0.22.0 $(grep -E '^(astral|hypothesis|pytest|pytest-timeout|pywayland)==' requirements.lock)
