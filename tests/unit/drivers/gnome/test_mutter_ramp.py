"""An order of events that the real Mutter gives only on a busy machine."""

import asyncio
from types import SimpleNamespace

import numpy as np

from lumadrivers.desktop import plain_table
from lumadrivers.desktop.gnome.ramp import MutterRamp

PLAIN = plain_table(256)


def scaled(*levels):
    return np.rint(PLAIN * np.array(levels)[:, None]).astype(np.uint16)


def test_a_step_of_night_light_that_comes_after_its_end_is_no_new_profile(tmp_path):
    crtc, night_light, ours = SimpleNamespace(table=PLAIN), SimpleNamespace(kelvin=0), scaled(0.5, 0.5, 0.5)

    async def call(method, _signature, *rows):
        if method == "SetCrtcGamma":
            crtc.table = np.array(rows, np.uint16)
        return crtc.table.tolist()

    async def dawn():
        ramp = MutterRamp("DP-1", call, night_light, SimpleNamespace(on_change=list, runtime_folder=tmp_path))
        await ramp.look()
        ramp.baseline_of(ramp.read())
        ramp.load(ours)
        await ramp.look()
        for night_light.kelvin, crtc.table in ((5000, scaled(1, 0.9, 0.8)), (0, scaled(1, 0.97, 0.94))):
            await ramp.look()
            assert np.array_equal(crtc.table, ours) and np.array_equal(ramp.read(), ours)
        crtc.table = profile = np.rint(65535 * (PLAIN / 65535) ** 1.1).astype(np.uint16)
        await ramp.look()
        assert np.array_equal(ramp.read(), profile)

    asyncio.run(dawn())
