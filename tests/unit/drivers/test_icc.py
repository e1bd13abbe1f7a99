"""Profiles, as Little CMS and colour-science read them."""

import contextlib
import io
from pathlib import Path

import colour
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from PIL import ImageCms
from pytest import approx

from lumadrivers import icc
from lumadrivers.desktop.kde.profiles import Choice

tables = arrays(np.uint16, st.tuples(st.just(3), st.integers(2, 300)))
names = st.text(st.characters(exclude_characters="/\0", exclude_categories=["Cs"]), min_size=1, max_size=9)
THEIRS = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()


@pytest.mark.parametrize("name", ["sRGB", "Display P3", "Adobe RGB (1998)", "DCI-P3"])
def test_a_profile_has_its_primaries_adapted_to_d50(name):
    space = colour.RGB_COLOURSPACES[name]
    data = icc.for_primaries([*space.primaries, space.whitepoint])
    profile = ImageCms.ImageCmsProfile(io.BytesIO(data)).profile
    found = [getattr(profile, f"{channel}_colorant")[0] for channel in ("red", "green", "blue")]
    d50 = colour.XYZ_to_xy([0.9642, 1, 0.8249])
    assert found == approx(colour.RGB_to_XYZ(np.eye(3), space, d50, "Bradford"), abs=5e-4)
    assert (profile.device_class, profile.is_matrix_shaper) == ("mntr", True)


@given(tables)
def test_a_ramp_goes_into_anothers_profile_and_leaves_its_colours(table):
    data = icc.with_tags(THEIRS, {b"vcgt": icc.ramp_tag(table)})
    before, after = (ImageCms.ImageCmsProfile(io.BytesIO(each)).profile for each in (THEIRS, data))
    assert (after.red_colorant, after.profile_description) == (
        before.red_colorant,
        before.profile_description,
    )
    assert np.array_equal(icc.ramp_of(icc.tags_of(data)[b"vcgt"]), table)


@given(st.integers(0, 700), st.binary(max_size=12), st.integers(0, 900))
def test_a_damaged_profile_is_read_or_refused(place, damage, length):
    whole = icc.with_tags(THEIRS, {b"vcgt": icc.ramp_tag(np.zeros((3, 4), np.uint16))})
    data = (whole[:place] + damage + whole[place + len(damage) :])[: length if length < 300 else None]
    with contextlib.suppress(icc.BadProfile):
        tags = icc.tags_of(data)
        assert icc.tags_of(icc.with_tags(data, {})) == tags
        assert icc.colorants_of(tags) is None or icc.colorants_of(tags).shape == (3, 3)
        assert icc.ramp_of(tags.get(b"vcgt", b"")).shape[0] == 3


@given(st.lists(st.tuples(st.floats(0, 1), st.floats(0, 1)), min_size=4, max_size=4))
def test_any_primaries_that_an_edid_claims_give_a_profile_or_a_refusal(chromaticities):
    with contextlib.suppress(icc.BadProfile):
        steps = np.rint(np.array(chromaticities) * 1024) / 1024
        assert icc.recognises(icc.for_primaries(steps.tolist()))


@given(st.lists(names, max_size=4), st.booleans(), st.integers(0, 2))
def test_the_path_of_our_profile_gives_the_users_choice_back(parts, absolute, source):
    users = Choice("/" * (absolute and bool(parts)) + "/".join(parts), source)
    ours = users.stand_in(Path("/run/user/1000"), "DP-1")
    assert (ours.is_ours, users.is_ours, ours.users(), users.users()) == (True, False, users, users)
