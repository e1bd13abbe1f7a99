"""Draws the README's picture into the file that is named. Each bar is read on a simulated display."""

import sys

from matplotlib.figure import Figure

from rig.simulation import Simulation

CEILING_NITS = 200
RANGES_NITS = {"office\nmonitor": (30, 250), "bright\nmonitor": (60, 600)}
PICTURES = {"dark editor": 20, "white page": 255}
MODES = {"auto": "auto (default), untaught", "zones": "zones", "comfort": "comfort"}


def lights():
    """Return each display's white at half its backlight, and then at the ceiling."""
    simulation = Simulation(
        "".join(
            f"[display.DP-{number}]\nmin_luminance = {low}\nmax_luminance = {high}\n"
            for number, (low, high) in enumerate(RANGES_NITS.values(), 1)
        )
    )
    screens = [simulation.add("eDP-1", laptop=True)] + [
        simulation.add(f"DP-{number}", low_nits=low, high_nits=high)
        for number, (low, high) in enumerate(RANGES_NITS.values(), 1)
    ]
    before = [screen.light_nits for screen in screens]
    simulation.start()
    simulation.set_mode("fixed")
    simulation.set_max(CEILING_NITS)
    simulation.run(10)
    return before, [screen.light_nits for screen in screens]


def white_nits(mode, level):
    simulation = Simulation()
    screen = simulation.add()
    screen.show(level)
    simulation.start()
    simulation.set_mode(mode)
    simulation.set_max(CEILING_NITS)
    simulation.run(10)
    return screen.light_nits


def draw(path):
    figure = Figure(figsize=(9, 2.9), layout="constrained")
    percent, matched, adapted = figure.subplots(1, 3, sharey=True, width_ratios=(3, 3, 4))
    for axes, nits, colour in zip((percent, matched), lights(), ("0.65", "C0"), strict=True):
        axes.bar_label(axes.bar(["laptop", *RANGES_NITS], nits, color=colour), fmt="%.0f")
    for place, (mode, label) in enumerate(MODES.items()):
        nits = [white_nits(mode, level) for level in PICTURES.values()]
        bars = adapted.bar([0.28 * (place - 1), 1 + 0.28 * (place - 1)], nits, 0.26, label=label)
        adapted.bar_label(bars, fmt="%.0f")
    adapted.set_xticks([0, 1], PICTURES)
    adapted.legend(loc="upper left", frameon=False, labelspacing=0.2)
    percent.set(title="Brightness at 50 %", ylabel="white, in cd/m² (simulated)", ylim=(0, 380))
    matched.set(title=f"lumactl set-max {CEILING_NITS}")
    adapted.set(title="lumactl set-mode")
    for axes in figure.axes:
        axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    draw(sys.argv[1])
