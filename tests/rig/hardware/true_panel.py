"""A panel as it really is, which the service is never told: S-shaped, unequal, and with a bent backlight."""

import numpy as np

from lumactl.calibration.readings import Reading

# Rows X, Y, Z; columns red, green, blue. Near sRGB, with a white of about 7000 K.
FULL = np.array([[0.43, 0.33, 0.20], [0.22, 0.69, 0.09], [0.02, 0.10, 1.04]])
BLACK = np.array([0.0010, 0.0010, 0.0016])  # bluish, as an LCD's is
GAMMAS = np.array([2.05, 2.2, 2.4])


def backlight_nits(share):
    return 45 + 405 * (0.45 * share + 0.55 * share**2.2)


def s_shaped(drives):
    return (0.6 * drives + 0.4 * (3 * drives**2 - 2 * drives**3)) ** GAMMAS


def xyz(backlight_share, drives, response=s_shaped):
    return backlight_nits(backlight_share) * (
        BLACK + (1 - BLACK[1]) * FULL @ response(np.asarray(drives, float))
    )


def share_at(x, y):
    """Of the centre's light, at these shares of the width and the height. The top left is the dimmest."""
    return 1 - 0.45 * ((x - 0.5) ** 2 + (y - 0.5) ** 2) + 0.12 * (x - 0.5) + 0.06 * (y - 0.5)


def uv(colour):
    """CIE 1976 u', v'."""
    return np.array([4 * colour[0], 9 * colour[1]]) / (colour @ (1, 15, 3))


def reading(percent, level, channel="w", noise=None, colour=True, response=s_shaped):
    measured = xyz(percent / 100, [level / 255 * (channel in ("w", name)) for name in "rgb"], response)
    measured = measured * (1 + noise.normal(0, 0.001, 3)) if noise else measured
    x, y = (measured[:2] / measured.sum()).tolist() if colour else (None, None)
    return Reading(float(percent), float(level), float(measured[1]), channel, x, y)


def as_csv(sensor=False):
    """A whole measurement, with no noise."""
    whites = [reading(percent, 255) for percent in range(0, 101, 10)]
    greys = [reading(100, level) for level in (0, 4, *range(8, 255, 8))]
    rows = [*whites, *greys, *(reading(100, 255, channel) for channel in "rgb")]
    lines = [f"{r.backlight:g},{r.level:g},{r.nits:.4f},{r.channel},{r.x:.5f},{r.y:.5f}" for r in rows]
    if sensor:
        lines = [f"{line},{sensor_value(r.backlight / 100):.1f}" for line, r in zip(lines, rows, strict=True)]
    return "\n".join(["backlight,level,luminance,channel,x,y" + ",sensor" * sensor, *lines, ""])


def sensor_value(backlight_share, ageing=1.0):
    return 120 + 7.5 * ageing * backlight_nits(backlight_share)
