"""What halftoning costs at 4K, and what it does to photographs. Prints the tables of docs/figures.md.

With a file's name as its argument, it also draws the picture of docs/halftone.md.
"""

import sys
import time
import tracemalloc
from pathlib import Path

import numpy as np
from PIL import Image, ImageDraw
from skimage import data

from lumactl.commands.halftone.preview import draw
from lumactl.halftone import viewing
from lumactl.halftone.pixels import halftone
from lumactl.halftone.plan import Options, gamma_response, make
from tables import table

RESPONSE = gamma_response(2.2)
KINDS = {
    "default": Options(),
    "`--branches linear`": Options(branches="linear"),
    "`--pattern pixel-2x4`": Options("pixel-2x4"),
    "`--pattern stagger-bright`": Options("stagger-bright"),
    "`--quad`": Options(quad=True),
}


def halftoned(pixels, options):
    pixels = pixels.copy()
    halftone(pixels, make(options, RESPONSE))
    return pixels


def best_s(work):
    def once():
        start_s = time.process_time()
        work()
        return time.process_time() - start_s

    return min(once() for _ in range(5))


def cost():
    pixels = np.array(Image.fromarray(data.coffee()).resize((3840, 2160), Image.Resampling.BICUBIC))
    lookup = np.arange(256, dtype=np.uint8)[::-1].copy()
    baseline_s = min(best_s(lambda: lookup[pixels]), best_s(lambda: lookup.take(pixels)))
    rows = []
    for name, options in KINDS.items():
        took_s = best_s(lambda options=options: halftoned(pixels, options))
        tracemalloc.start()
        halftoned(pixels, options)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        rows.append([name, f"{took_s / baseline_s:.1f}", f"{1 + peak / pixels.nbytes:.1f}"])
    title = f"A 4K photograph, against one table look-up ({baseline_s * 1000:.0f} ms) and its own size"
    table(title, ["options", "time (at most 4)", "memory (at most 10)"], rows)


def photographs():
    photos = {name: getattr(data, name)() for name in ("astronaut", "chelsea", "coffee", "rocket")}

    def figures(original, pixels):
        intended = viewing.seen(original, RESPONSE, 14)
        error = viewing.error(viewing.seen(pixels, viewing.off_axis(RESPONSE), 14), intended)
        mid_tone_share = ((pixels >= 64) & (pixels <= 191)).mean()
        return f"{mid_tone_share * 100:.0f} %, {error:.0f}"

    rows = [["none", *(figures(photo, photo) for photo in photos.values())]]
    for name, options in KINDS.items():
        rows.append([name, *(figures(photo, halftoned(photo, options)) for photo in photos.values())])
    table("Mid-tone subpixels, and the error off axis in levels", ["options", *photos], rows)


def chart():
    """Lit balls, a ramp of greys and a line of text."""
    y, x = np.mgrid[:400, :720]
    pixels = np.where(y < 300, 70 + y / 5, x * 255 / 719)[..., None] * np.ones(3)
    for centre, colour in ((130, (235, 175, 140)), (360, (110, 190, 110)), (590, (120, 150, 235))):
        across, down = (x - centre) / 105, (y - 170) / 105
        height = np.sqrt(np.maximum(1 - across**2 - down**2, 0))
        lit = np.clip(0.75 * height - 0.45 * across - 0.48 * down, 0.03, 1) ** (1 / 2.2)
        pixels[height > 0] = (lit[..., None] * colour)[height > 0]
    image = Image.fromarray(pixels.astype(np.uint8))
    ImageDraw.Draw(image).text((20, 12), "White text is kept", "white", font_size=32)
    return np.array(image)


if __name__ == "__main__":
    cost()
    photographs()
    for name in sys.argv[1:]:
        plan = make(Options(), RESPONSE)
        Path(name).write_bytes(draw(chart(), halftoned(chart(), Options()), plan, RESPONSE, "png"))
