BIN := .venv/bin
# The tests wait more than they compute, so even two cores keep six workers busy.
PYTEST := $(BIN)/pytest -q -n 6 --dist worksteal

.PHONY: run deb rpm arch quick test test-all clean-root lock po test-next test-system bench soak lint

run:
	@scripts/setup.sh run
	@scripts/run.sh

deb rpm arch:
	@scripts/setup.sh package
	@packaging/build.sh $@

quick:
	@scripts/setup.sh quick
	@$(MAKE) --no-print-directory lint
	$(PYTEST) -p no:pytest-qt tests/unit

test:
	@scripts/setup.sh test
	@scripts/debian_root.sh trixie && scripts/debian_root.sh trixie x11
	@$(MAKE) --no-print-directory -j2 --output-sync lint clean-root
	$(PYTEST) -m "(main_job or not desktop) and not test_all"

# Debian's testing release moves. When its root cannot be made, its tests skip and say why.
# The desktops draw in software, and so leave room for fewer workers.
test-all:
	@scripts/setup.sh test
	@scripts/debian_root.sh trixie && scripts/debian_root.sh trixie x11
	-@scripts/debian_root.sh forky
	@scripts/oldest.sh
	@$(MAKE) --no-print-directory -j2 --output-sync lint clean-root
	$(PYTEST) -n 4

clean-root:
	@scripts/clean_root.sh

lock:
	@scripts/lock.sh

# Puts every text of the source into po/lumad.pot and into each catalogue. NEW=fr starts a language.
po:
	@scripts/setup.sh quick
	$(BIN)/python po/update.py $(NEW)

test-next:
	@scripts/setup.sh test
	@scripts/debian_root.sh sid
	LUMAD_TEST_SUITES=sid $(PYTEST) -n 4 tests/gnome tests/plasma tests/wlroots

# Boots a whole Debian 13 under emulation, which is too slow for CI.
test-system:
	@scripts/setup.sh test
	@scripts/system_guest.sh
	$(BIN)/pytest -v tests/system

lint:
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/mypy packaging/*.py po/*.py
	$(BIN)/lint-imports
	@if command -v npm >/dev/null; then set -x; cd desktop && npm run --silent lint; \
	else echo "ESLint was left out, as npm is not installed."; fi

test-all bench soak: export LUMAD_TEST_SUITES := trixie forky

bench:
	@scripts/setup.sh test
	@scripts/debian_root.sh trixie && scripts/debian_root.sh forky
	@scripts/debian_root.sh trixie portal kwin-common kwin-wayland libegl-mesa0 libgl1-mesa-dri fonts-cantarell pipewire \
		qt6-wayland umockdev wireplumber xdg-desktop-portal xdg-desktop-portal-kde plasma-workspace qml6-module-org-kde-desktop
	PYTHONPATH=tests $(BIN)/python benchmarks/film.py
	PYTHONPATH=tests $(BIN)/python benchmarks/service.py
	PYTHONPATH=tests $(BIN)/python benchmarks/automation.py
	PYTHONPATH=tests $(BIN)/python benchmarks/flyout.py
	PYTHONPATH=tests $(BIN)/python benchmarks/x11_traffic.py
	PYTHONPATH=tests $(BIN)/python benchmarks/gnome.py
	PYTHONPATH=tests $(BIN)/python benchmarks/plasma.py
	PYTHONPATH=tests $(BIN)/python benchmarks/modes.py
	PYTHONPATH=tests $(BIN)/python benchmarks/users.py
	PYTHONPATH=tests $(BIN)/python benchmarks/matching.py
	PYTHONPATH=tests $(BIN)/python benchmarks/halftone.py

soak:
	@scripts/setup.sh test
	@scripts/debian_root.sh trixie && scripts/debian_root.sh forky
	PYTHONPATH=tests $(BIN)/python benchmarks/soak.py
	PYTHONPATH=tests $(BIN)/python benchmarks/gnome.py soak
