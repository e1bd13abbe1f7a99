"""What lumad has guessed of each display, and the config lines that overrule a guess."""

from collections.abc import Iterator, Sequence

from lumactl.commands.doctor import fixes
from lumactl.commands.doctor.check import FAULT, NOTE, OK, Check
from lumad.config.keys import DisplayConfig
from lumad.display.shell.pair import Pair
from lumadrivers.backlight import Reading
from lumadrivers.monitors.laptop import SCREENPAD
from lumadrivers.monitors.names import Names, is_numbered
from lumadrivers.monitors.router import device_name


def of_backlight(pair: Pair, own: DisplayConfig, pairs: Sequence[Pair], answers: bool) -> Iterator[Check]:
    """`answers` says that the backlight could be read, which does not prove that it lights this display."""
    monitor, topic = pair.monitor, pair.connector
    if isinstance(own.backlight, str):
        if monitor and monitor.backlight:
            yield _of_named(pair, own.backlight)
        else:
            text = f"{own.backlight} cannot be used as its backlight"
            yield Check(FAULT, topic, text, "correct `backlight` in the config, or remove it")
        return
    if pair.forbidden or not (monitor and monitor.router):
        return
    if monitor.backlight and monitor.driven_by:
        return
    guess = device_name(monitor)
    others = [name for name in _candidates(pair, pairs, answers) if name != guess]
    text = f"the backlight is guessed to be {guess}" if guess else "no backlight device was found"
    if others:
        condition = "if the light of this display does not follow `lumactl set-max`"
        if pair.internal and others[0].startswith("i2c-"):
            condition = "if this is a socket with a monitor on it, and no built-in panel"
        elif others[0] == SCREENPAD:
            condition = "if this is the ScreenPad"
        fix = fixes.in_config(condition, pair, backlight=Names(monitor.router).lasting(others[0]))
        yield Check(NOTE, topic, f"{text}; it could also be {' or '.join(others)}", fix)
    elif guess:
        yield Check(OK, topic, f"{text}, with no other candidate")


def of_control(pair: Pair, own: DisplayConfig, reading: Reading, other_vcps: list[int]) -> Iterator[Check]:
    """No reading shows what a control does to the light."""
    topic = pair.connector
    if reading.vcp and other_vcps and not own.backlight_vcp:
        others = [f"{each:#04x}" for each in other_vcps]
        text = f"the backlight is guessed to be VCP {reading.vcp:#04x}; it also has {' and '.join(others)}"
        condition = "if `lumactl set-max` greys or crushes dark tones, or changes nothing"
        yield Check(NOTE, topic, text, fixes.in_config(condition, pair, backlight_vcp=others[0]))
    if not own.backlight_codes:
        codes = [reading.max_code, 0]
        fix = fixes.in_config(
            "if `lumactl set-max` moves the light the wrong way", pair, backlight_codes=codes
        )
        yield Check(OK, topic, "a higher code is guessed to be brighter", fix)
    if pair.ddc and own.input_read_back:
        condition = "if `lumactl set-input` takes it to show an input that it does not"
        fix = fixes.in_config(condition, pair, input_read_back=False)
        yield Check(OK, topic, "the input that it names is believed", fix)


def of_ramp(pair: Pair, own: DisplayConfig, on_x11: bool) -> Iterator[Check]:
    """X takes a ramp even where the graphics device has no table for it."""
    if own.ramp is not None or pair.output is None:
        return
    if pair.monitor and pair.output.why_no_ramp == pair.monitor.why_no_ramp != "":
        fix = fixes.in_config("if a night light does work on this display", pair, ramp=True)
        yield Check(NOTE, pair.connector, "the ramp is guessed to do nothing", fix)
    elif pair.ramp and on_x11:
        fix = fixes.in_config("if `lumactl set-temp 3400` does not tint this display", pair, ramp=False)
        yield Check(OK, pair.connector, "the ramp is guessed to work", fix)


def _of_named(pair: Pair, name: str) -> Check:
    monitor = pair.monitor
    if not (monitor and monitor.router and (present := device_name(monitor))):
        return Check(OK, pair.connector, f"the config names {name} as its backlight")
    text = f"the config names {present} as its backlight"
    if not is_numbered(name):
        return Check(OK, pair.connector, text)
    condition = "as that number can change at a boot"
    fix = fixes.in_config(condition, pair, backlight=Names(monitor.router).lasting(present))
    return Check(OK, pair.connector, text + f", by the former name {name}" * (name != present), fix)


def _candidates(pair: Pair, pairs: Sequence[Pair], answers: bool) -> Iterator[str]:
    """Leave out the devices that the read, the EDIDs or another display's claim speak against."""
    assert pair.monitor and pair.monitor.router
    router = pair.monitor.router
    owners = {device_name(each.monitor): each for each in pairs if each.monitor and each is not pair}
    panels = {path.name for path in router.class_devices} - {SCREENPAD}
    has_panel = any(each.internal for each in pairs)
    for name in router.candidates(pair.monitor):
        if owner := owners.get(name):
            if owner.name == pair.name and not pair.internal:  # equal monitors may be mixed up
                yield name
        elif pair.internal or not (name.startswith("i2c-") or answers or (name in panels and has_panel)):
            yield name
