"""What lumad takes each display's light and codes to be, and the config lines that say otherwise."""

from collections.abc import Iterator

from lumactl.client import Status
from lumactl.commands.doctor import fixes
from lumactl.commands.doctor.check import NOTE, OK, Check
from lumad.config.keys import DisplayConfig
from lumad.display.shell.pair import Pair
from lumad.light.panel import Source, luminance_range
from lumad.monitor_controls import contrast_hint
from lumadrivers.edid import PLAUSIBLE_SDR_NITS

_SOURCES = {
    Source.SIGNAL: "as the HDR signal says",
    Source.MEASURED: "as measured",
    Source.DECLARED: "as the config says",
    Source.MATCHED: "as matched by eye",
    Source.DEVICE: "as the monitor counts",
    Source.EDID: "guessed from the EDID",
    Source.ASSUMED: "which is only assumed",
}


def checks(pair: Pair, own: DisplayConfig, served: Status | None) -> Iterator[Check]:
    yield _range(pair, own, served)
    if served and (hint := contrast_hint(served)):
        yield Check(NOTE, pair.connector, hint)
    if pair.hdr or not (backlight := pair.backlight):
        return
    topic = pair.connector
    if served and served["backlight_codes"] and not own.backlight_codes:
        least, most = codes = served["backlight_codes"]
        condition = "with the codes that work, if the light goes out or stops changing near an end"
        text = "; ".join((f"the codes from {least} to {most} are guessed to work", *served["learnt"]))
        yield Check(OK, topic, text, fixes.in_config(condition, pair, backlight_codes=codes))
    if backlight.wears and own.read_back:
        failing = served is not None and served["control"] == "none"
        fix = fixes.in_config("if the monitor obeys, but flashes or is said to fail", pair, read_back=False)
        yield Check(NOTE if failing else OK, topic, "what it reads back is believed", fix)
    if pair.ddc and own.read_back and own.input_read_back and own.own_inputs is None:
        away = served is not None and served["switched_away"]
        condition = "with this computer's input, if the monitor is wrongly said to show another"
        name = "hdmi1" if pair.connector.startswith("HDMI") else "dp1"
        fix = fixes.in_config(condition, pair, own_input=name)
        yield Check(NOTE if away else OK, topic, "the input that it first named is this computer's", fix)
    if backlight.wears and not own.undoes_outside_changes:
        condition = "if the monitor resets its brightness, as on a switch of input"
        fix = fixes.in_config(condition, pair, outside_changes="undo")
        yield Check(OK, topic, "a change from outside is taken to be yours", fix)


def _range(pair: Pair, own: DisplayConfig, served: Status | None) -> Check:
    edid_nits = pair.edid.white_nits if pair.edid else None
    low_nits, high_nits, source = luminance_range(own.low_nits, own.high_nits, edid_nits, pair.internal)
    if served:
        (low_nits, high_nits), source = served["range"], Source(served["source"])
    text = f"white is {low_nits:.0f} to {high_nits:.0f} cd/m², {_SOURCES[source]}"
    if not served:
        text += ", unless a calibration or the monitor tells the service otherwise"
    keys = {"min_luminance": round(low_nits), "max_luminance": round(high_nits)}
    fix = fixes.in_config("with a review's figures in place of these", pair, **keys)
    if doubt := _doubt_of_edid(pair) * source.estimated:
        return Check(NOTE, pair.connector, f"{text}; {doubt}", fix)
    return Check(OK, pair.connector, text, fix * source.estimated)


def _doubt_of_edid(pair: Pair) -> str:
    edid = pair.edid
    if not (edid and edid.stated_nits) or edid.stated_nits[0] == edid.white_nits:
        return ""
    least, most = PLAUSIBLE_SDR_NITS
    return f"the EDID's {edid.stated_nits[0]:.0f} cd/m² is passed over, as SDR white is {least} to {most}"
