#!/bin/sh
# Usage: packaging/build.sh deb|rpm|arch...
set -eu
cd "$(dirname "$0")/.."
PYTHONPATH=daemon:drivers exec .venv/bin/python -B packaging/build.py "${@:-deb}"
