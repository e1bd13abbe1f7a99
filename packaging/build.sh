#!/bin/sh
# Builds dist/lumad_VERSION_all.deb with Debian 13's own tools, in a root of that release. `make deb` runs this.
# pip runs outside that root, as it needs this machine's network settings.
set -eu
cd "$(dirname "$0")/.."
umask 022

scripts/debian_root.sh trixie build debhelper dh-python lintian python3-jeepney python3-numpy python3-packaging

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/lumad"
cp -r pyproject.toml README.md docs packaging/debian packaging/*.py "$work/lumad/"
# The last commit's time, so that two builds of it give the same bytes.
epoch=${SOURCE_DATE_EPOCH:-$(git log -1 --format=%ct 2>/dev/null || date +%s)}

in_root() {
    env -i PATH=/usr/sbin:/usr/bin LANG=C.UTF-8 SOURCE_DATE_EPOCH="$epoch" PYTHONDONTWRITEBYTECODE=1 \
        bwrap --die-with-parent --ro-bind /var/cache/lumad-tests/trixie-build / --dev /dev --bind /proc /proc \
        --tmpfs /tmp --bind "$work" /mnt --chdir /mnt/lumad "$@"
}

fetch() {
    .venv/bin/python -m pip install -q --disable-pip-version-check --root-user-action=ignore --no-compile "$@"
}

echo "Building the Debian package"
in_root python3 dependencies.py
fetch --target "$work/lumad/python" --no-deps .
fetch --target "$work/lumad/carried" -r "$work/lumad/carried.txt"
in_root env PYTHONPATH=/mnt/lumad/python:/mnt/lumad/carried python3 stage.py
in_root dpkg-buildpackage --build=binary --no-sign --no-check-builddeps >"$work/log" 2>&1 || {
    cat "$work/log" >&2
    exit 1
}

mkdir -p dist
rm -f dist/lumad_*.deb
cp "$work"/lumad_*.deb dist/
echo "Built $(echo dist/lumad_*.deb). To install it: sudo apt install ./dist/lumad_*.deb"
