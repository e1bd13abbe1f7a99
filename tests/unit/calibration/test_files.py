import re
import struct
from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from lumactl.calibration import argyll, csv_file, dcmtk, files
from lumactl.calibration.fit import fit
from lumactl.calibration.readings import BadMeasurement, Reading
from lumad.light import ramp
from lumad.light.colour import SRGB
from rig.common import real_data
from rig.hardware import true_panel

ROWS = [
    (0, 255, 45.5),
    (100, 0, 0.412),
    (100, 64, 21.25),
    (100, 128, 98.5),
    (100, 192, 240),
    (100, 255, 1204.5),
]
CLEAN = "backlight,level,luminance\n" + "".join(f"{a},{b},{c}\n" for a, b, c in ROWS)
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
TI3 = """CTI3
LUMINANCE_XYZ_CDM2 "190 200 218"
BEGIN_DATA_FORMAT
RGB_R RGB_G RGB_B XYZ_X XYZ_Y XYZ_Z
END_DATA_FORMAT
NUMBER_OF_SETS 4
BEGIN_DATA
0 0 0 0.1 0.1 0.1
50 50 50 20 21 23
100 50 0 50 37 5
100 100 100 95 100 109
END_DATA
"""
# HCFR's export has each cell in quotes, and levels that are steps of video's 219.
HCFR = """"Measure";"0";"1";"2";"3";"4"
"% White";"0.000000";"25.114155";"50.228310";"74.885845";"100.000000"
"X";"0.095000";"5.700000";"24.700000";"59.850000";"114.000000"
"Y";"0.100000";"6.000000";"26.000000";"63.000000";"120.000000"
"Z";"0.109000";"6.540000";"28.340000";"68.670000";"130.800000"
"R";"0.100000";"6.000000";"26.000000";"63.000000";"120.000000"
"G";"0.100000";"6.000000";"26.000000";"63.000000";"120.000000"
"B";"0.100000";"6.000000";"26.000000";"63.000000";"120.000000"
"ColorTemp";"6504.000000";"6504.000000";"6504.000000";"6504.000000";"6504.000000"
"DeltaE";"0.100000";"0.200000";"0.100000";"0.300000";"0.100000"
"""


def turned(text, separator=";"):
    rows = (line.split(separator) for line in text.splitlines())
    return "".join(separator.join(cells) + "\n" for cells in zip(*rows, strict=True))


def with_units(units):
    return GERMAN.replace("\n", f"\n{units}\n", 1)


def profile(tag, name=b"vcgt"):
    return struct.pack(">I32x4s88xI4sII", 144 + len(tag), b"acsp", 1, name, 144, len(tag)) + tag


FORMULA = profile(b"vcgt" + struct.pack(">2I9i", 0, 1, *(2 << 16, 0, 1 << 16) * 2, 1 << 16, 0, 1 << 15))


def imported(data):
    return fit(files.parse(data if isinstance(data, bytes) else data.encode()), 50, SRGB, 0)


@pytest.mark.parametrize(
    "data",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        GERMAN.encode(),
        with_units("%;-;cd/m²").encode("cp1252"),
        with_units("%;DDL;nits").encode(),
        with_units("-;-;-").encode(),
        f"```csv\n{CLEAN}```\n".encode(),
        with_units(";;\n[%];[0-255];[cd/m^2]").encode(),
        with_units("# percent;1;(cd m-2)").encode(),
        turned(GERMAN).encode(),
        ("Level test\n\n" + turned(CLEAN, ",")).encode(),
        turned(with_units("%;-;cd/m²")).encode(),
        ("Grey scale test, luminance in cd/m2\n" + CLEAN).encode(),
        CLEAN.replace(
            "backlight,level,luminance", "OSD brightness (%),Drive level,Measured luminance"
        ).encode(),
        CLEAN.replace("\n", ",7,6500\n")
        .replace("luminance,7,6500", "Measured (cd/m2),Luminance (target),Colour temperature")
        .encode(),
        GERMAN.replace("1204,5", "1.204,5").encode(),
        CLEAN.replace("1204.5", '"1,204.5"').encode(),
        ("sep=;\nLevel and luminance, Büro;;\n;;\n" + GERMAN.replace("\n", "\n;;\n\n")).encode("cp1252"),
        GERMAN.replace("backlight;level;luminance", "Backlight (%);LEVEL [0-255];Luminance (cd/m²)").encode(
            "cp1252"
        ),
        (
            "luminance_cd_m2, note, level, backlight\n" + "".join(f'{c}, "ok",{b},{a}%\n' for a, b, c in ROWS)
        ).encode(),
        (
            '"backlight","level","Y"\n'
            + "".join(f'"{a}","{b}","{str(c).replace(".", ",")}"\n' for a, b, c in ROWS)
        ).encode(),
    ],
)
def test_a_csv_reads_alike_however_it_was_saved(data):
    assert [astuple(each)[:3] for each in files.parse(data).readings] == ROWS


def test_other_units_are_converted():
    assert files.parse(b"level,luminance (fL)\n255,100\n").readings[0].nits == approx(342.63, abs=0.01)
    assert files.parse(b"level,luminance (mcd/m2)\n255,100000\n").readings[0].nits == 100
    (reading,) = files.parse(b"level;luminance\n%;fL\n100;100\n").readings
    assert (reading.level, reading.nits) == (255, approx(342.63, abs=0.01))


@pytest.mark.parametrize(
    "text",
    [
        HCFR,
        *(HCFR.replace("% White", name) for name in ("IRE", "% weiß", "% Blanc", "% Bianco")),
        HCFR.replace(";", ","),
        HCFR.replace(".", ","),
        HCFR.replace(".", ",").replace('"', "").replace("\n", ";\n"),
        HCFR.replace('"', "").replace(";", "\t"),
        turned(HCFR),
    ],
)
def test_hcfr_s_grey_scale_is_read_in_any_language_and_with_any_separator(text):
    readings = files.parse(text.encode("cp1252")).readings
    assert [each.level for each in readings] == approx(255 * np.array([0, 55, 110, 164, 219]) / 219)
    assert [each.nits for each in readings] == [0.1, 6, 26, 63, 120]
    assert [(each.x, each.y) for each in readings] == [approx((0.3125, 0.3289), abs=1e-4)] * 5


def test_a_patch_that_hcfr_has_not_measured_is_passed_over():
    readings = files.parse(HCFR.replace('"26.000000"', '"-99999.992188"').encode()).readings
    assert [each.nits for each in readings] == [0.1, 6, 63, 120]


@pytest.mark.parametrize(
    ("repeats", "outliers"),
    [([1000, 1204.5], [1000]), ([1204.5, 1500], [1500]), ([900, 1200, 1210, 1400], [900])],
)
def test_an_outlier_among_the_repeats_of_a_patch_is_left_out_with_a_warning(repeats, outliers):
    result = imported(CLEAN + "".join(f"100,255,{nits}\n" for nits in repeats))
    assert result.calibration.whites[-1] == approx([100, 1204.5])
    assert result.warnings[0].startswith(f"{outliers[0]} cd/m² at level 255")


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("", "it is empty"),
        ("a,b\n1,2\n", "no header with the columns level and luminance"),
        ("level,luminance\n", "line 1: there is no reading"),
        (CLEAN[:-8], "line 7: the row is cut short"),
        (CLEAN[:-5], "line 7: far from monotone"),
        (CLEAN.rpartition("100,255")[0], "line 6: there is no white (level 255) at backlight 100"),
        (CLEAN + "100,128,150\n", "line 8: 150 cd/m² at level 128, backlight 100 contradicts 98.5 on line 5"),
        (CLEAN.replace("240", "50"), "line 6: far from monotone: 50 cd/m² at level 192"),
        (CLEAN.replace("45.5", "2000"), "far from monotone"),
        (CLEAN.replace("98.5", "98,5"), "line 5: it has more cells than the header"),
        (CLEAN.replace("98.5", "lots"), 'line 5: the luminance, "lots", is not a number'),
        (CLEAN.replace("98.5", "-3"), "line 5: the luminance, -3, is not from 0"),
        (CLEAN.replace("192", "300"), "line 6: the level, 300, is not from 0 to 255"),
        (CLEAN.replace("100,0,0.412\n", ""), "there is no black"),
        (CLEAN.replace("luminance", "luminance (lux)"), "lux is illuminance"),
        (CLEAN.replace("45.5", "1200"), "the monitor ignores it"),
        (CLEAN.replace("100,", "1,"), "line 7: the backlight runs only from 0 to 1"),
        (with_units("100;32;-"), 'line 2: the luminance, "-", is not a number'),
        (with_units("%;-;lx"), "lux is illuminance"),
        (with_units("%;-;%"), "line 2: the level"),
        (CLEAN.replace("luminance", "luminance (%)"), "the luminance is in percent"),
        (CLEAN + "100,255,1204\n100,255,1000\n100,255,1001\n", "contradicts"),
        (HCFR + HCFR.partition("\n")[2], "line 11: a second grey scale follows that of line 2"),
        (HCFR.partition(';"120.0')[0], "line 4: the row is cut short"),
        (HCFR.replace('"26.000000"', "lots"), 'line 4: the luminance, "lots", is not a number'),
        (TI3[:-20], "line 11: the row has"),
        (TI3[:-9], "line 11: the file is cut short"),
        (TI3.replace("SETS 4", "SETS 5"), "line 12: the table has 4 rows"),
        (TI3.replace("LUMINANCE", "OTHER"), "no absolute white"),
        ("max 255\n0 0.2\n64 10\n128 50\n", "line 4: there is no white"),
        (FORMULA[:-4], "cut short"),
        (FORMULA.replace(b"vcgt", b"desc"), "no vcgt"),
        (b"PK\x03\x04", "save it as CSV"),
    ],
    ids=lambda value: str(value)[-25:],
)
def test_a_bad_file_is_refused_with_the_line_and_the_cause(text, said):
    with pytest.raises(BadMeasurement, match=re.escape(said)):
        imported(text)


def test_a_file_over_20_mb_is_refused_unread(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(10**11)
    with pytest.raises(BadMeasurement, match="over 20 MB"):
        files.load(tmp_path / "big.csv")


def test_a_ti3_is_scaled_by_its_absolute_white_and_its_ramp_is_that_of_its_cal_file():
    assert [(each.level, each.nits) for each in files.parse(TI3.encode()).readings] == [
        (0, 0.2),
        (127.5, 42),
        (255, 200),
    ]
    ti3, cal = (files.load(real_data(f"measurements/dell_up2516d.{kind}")) for kind in ("ti3", "cal"))
    assert ti3.ramp == approx(cal.ramp, abs=1)


def test_each_kind_of_vcgt():
    assert files.parse(FORMULA).ramp[:, [511, -1]] / 65535 == approx(
        np.array([[0.25, 1], [0.25, 1], [0.25, 0.5]]), abs=1e-3
    )
    wide = ramp.linear(256).astype(">u2").tobytes()
    for width, entries in (
        (2, wide),
        (1, bytes(range(256)) * 3),
        (1, bytes(range(256)) * 3 + bytes(798)),
        (1, wide + bytes(22)),
        (1, wide + bytes(30)),
    ):  # the last two are mislabelled
        tag = b"vcgt" + struct.pack(">2I3H", 0, 0, 3, 256, width) + entries
        assert np.array_equal(files.parse(profile(tag)).ramp, ramp.linear(256))
    assert np.array_equal(files.parse(profile(wide, b"mLUT")).ramp, ramp.linear(256))


SAMPLES = [HCFR, turned(HCFR), with_units("%;-;cd/m²"), turned(with_units("%;-;cd/m²"))]
SAMPLES += [
    CLEAN,
    GERMAN,
    TI3,
    argyll.cal_text(ramp.linear(5), "now"),
    dcmtk.text_of([0.2, 10, 50, 120], 0.5),
]


@pytest.mark.parametrize(
    "sample", [*(each.encode() for each in SAMPLES), FORMULA], ids=lambda data: str(data[:8])
)
@given(st.data())
def test_any_damage_is_read_or_refused_in_one_line(sample, data):
    start = data.draw(st.integers(0, len(sample)))
    noise = data.draw(st.binary(max_size=4) | st.text('0123456789.,;-e \n"', max_size=4).map(str.encode))
    try:
        calibration = imported(
            sample[:start] + noise + sample[start + data.draw(st.integers(0, 6)) :]
        ).calibration
    except BadMeasurement as error:
        assert str(error).isprintable()
    else:
        assert calibration.whites or calibration.ramp


numbers = st.integers(0, 10_000).map(lambda n: n / 10_000)


@given(
    st.lists(
        st.builds(Reading, numbers, numbers, numbers, st.sampled_from("wrgb"), st.none() | numbers, numbers),
        min_size=1,
    )
)
def test_what_is_written_as_csv_reads_back(readings):
    assert list(csv_file.parse(csv_file.text_of(readings)).readings) == readings


def test_our_own_export_is_refused_wherever_it_is_cut():
    rows = imported(true_panel.as_csv()).calibration.readings
    lines = csv_file.text_of(Reading(*row) for row in rows).splitlines()
    assert imported("\n".join(lines)).calibration.whites[-1] == approx([100, 450], rel=1e-3)
    for count in range(len(lines)):
        with pytest.raises(BadMeasurement):
            imported("\n".join(lines[:count]))
