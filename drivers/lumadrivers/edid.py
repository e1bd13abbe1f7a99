"""What a monitor's EDID says of its identity and its light."""

import hashlib
import math
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

HEADER = bytes.fromhex("00ffffffffffff00")
BLOCK_BYTES = 128

_CTA, _DISPLAY_ID = 0x02, 0x70
_NAME, _SERIAL, _NOTE = 0xFC, 0xFF, 0xFE
_DISPLAY_PARAMETERS, _CTA_IN_DISPLAY_ID = 0x21, 0x81
_TILE_TAGS = (0x12, 0x28)  # in DisplayID 1 and 2
_MICROSOFT = bytes.fromhex("5c12ca")
_HEAD_MOUNTED_USES = (7, 8)  # virtual and augmented reality, in DisplayID 2
_PLAUSIBLE_HDR_NITS = (50, 10_000)
PLAUSIBLE_SDR_NITS = (180, 650)

# Acer and its brands AOpen, eMachines, Gateway and Packard Bell give a whole batch one serial text.
_BATCH_TEXT_MAKERS = ("ACR", "AOP", "EMA", "GTW", "GWY", "PKB")
_FILLER_TEXT = re.compile(r"0+1?|1|serial[ _]?number", re.IGNORECASE)
_FILLER_NUMBERS = (0, 1, 0x01010101, 0x10101010, 0xFFFFFFFF)


@dataclass(frozen=True)
class Luminance:
    """In cd/m²; None where the monitor does not say."""

    peak: float | None = None  # of a small window
    full_screen: float | None = None
    black: float | None = None


@dataclass(frozen=True)
class Edid:
    maker: str
    product: int
    serial_number: int
    serial_text: str
    name: str
    gamma: float | None
    chromaticities: tuple[tuple[float, float], ...]  # x, y of red, green, blue, white
    cta: Luminance
    display_id: Luminance
    oled: bool  # False proves nothing: few OLED panels say so
    tile: bytes | None  # where this connector's part lies, in a screen that takes several
    note: str = ""  # free text, where a laptop's panel gives its part number
    head_mounted: bool = False  # False proves nothing: older headsets do not say so

    @property
    def known_oled(self) -> bool:
        """By its flag or by its name. ATNA begins the part numbers of Samsung's OLED panels."""
        names = (self.name.upper(), self.note.upper())
        return self.oled or any("OLED" in name or name.startswith("ATNA") for name in names)

    @property
    def model(self) -> str:
        return self.name or f"{self.maker}{self.product:04X}"

    @cached_property
    def identity(self) -> str:
        """Names this unit on any port, and does not show its serial number.

        The product code and the binary serial can differ by input. So the binary serial counts only
        where the serial text is missing, or is shared with other units.
        """
        shared = self.maker in _BATCH_TEXT_MAKERS or _FILLER_TEXT.fullmatch(self.serial_text)
        if self.serial_text and shared and self.serial_number not in _FILLER_NUMBERS:
            return self._identity(f"{self.serial_text}|{self.serial_number}")
        return self.former_identity

    @property
    def has_serial(self) -> bool:
        """Whether it gives a serial number that may be its own."""
        if self.serial_text and not _FILLER_TEXT.fullmatch(self.serial_text):
            return True
        return self.serial_number not in _FILLER_NUMBERS

    def may_be_same_unit(self, other: "Edid") -> bool:
        """Some monitors add the input to their name, as in `XG270 HDMI`, or give no name at all."""
        if self.identity == other.identity:
            return True
        serials = {(each.maker, each.serial_text or each.serial_number) for each in (self, other)}
        return self.has_serial and len(serials) == 1 and self.maker not in _BATCH_TEXT_MAKERS

    @cached_property
    def former_identity(self) -> str:
        """The id that goes by the serial text alone, under which records may be stored."""
        return self._identity(self.serial_text or str(self.serial_number))

    @property
    def white_nits(self) -> float | None:
        """The best figure that can be the brightest SDR white."""
        return self._best_nits(*PLAUSIBLE_SDR_NITS)

    @property
    def hdr_white_nits(self) -> float | None:
        """The best figure given for a full screen of white in HDR."""
        return self._best_nits(*_PLAUSIBLE_HDR_NITS)

    @property
    def stated_nits(self) -> list[float]:
        """The figures that it gives for white, the best first."""
        return list(filter(None, (self.display_id.full_screen, self.cta.full_screen, self.cta.peak)))

    def _best_nits(self, least: float, most: float) -> float | None:
        return next((nits for nits in self.stated_nits if least <= nits <= most), None)

    def _identity(self, serial: str) -> str:
        unit = f"{self.maker}|{self.model}|{serial}"
        slug = re.sub(r"[^A-Za-z0-9]+", "-", self.model).strip("-") or "display"
        return f"{slug}-{hashlib.sha256(unit.encode()).hexdigest()[:6]}"


def same_monitor(one: bytes, other: bytes) -> bool:
    """Whether two valid EDIDs agree in maker, model and serial.

    An override of an EDID changes its timings, and may give up the serial text to make room for one.
    """
    if not (_valid(one) and _valid(other)):
        return False
    texts = {_text(one, _SERIAL), _text(other, _SERIAL)} - {""}
    names = {_text(one, _NAME), _text(other, _NAME)} - {""}
    return one[8:16] == other[8:16] and len(texts) <= 1 and len(names) <= 1


def parse(data: bytes) -> Edid | None:
    """None unless the base block is whole and sound. A damaged extension is passed over."""
    if not _valid(data):
        return None
    cta, display_id, oled = Luminance(), Luminance(), False
    tile, head_mounted = None, False
    # The count in byte 126 can be too high or too low: walk the bytes that are there.
    for start in range(BLOCK_BYTES, len(data), BLOCK_BYTES):
        block = data[start : start + BLOCK_BYTES]
        if not _sound(block):
            continue
        if block[0] == _CTA:
            cta = _cta_luminance(block[4 : min(block[2], 127)]) or cta
            head_mounted |= _cta_head_mounted(block[4 : min(block[2], 127)])
        elif block[0] == _DISPLAY_ID:
            head_mounted |= block[1] >= 0x20 and block[3] & 15 in _HEAD_MOUNTED_USES
            for tag, payload in _display_id_blocks(block[5 : 5 + block[2]]):
                if tag == _CTA_IN_DISPLAY_ID:
                    cta = _cta_luminance(payload) or cta
                    head_mounted |= _cta_head_mounted(payload)
                elif tag in _TILE_TAGS:
                    tile = payload[2:4]
                elif tag == _DISPLAY_PARAMETERS and len(payload) >= 29:
                    full_screen, peak, black = map(_given, struct.unpack_from("<3e", payload, 21))
                    display_id, oled = Luminance(peak, full_screen, black), payload[27] >> 4 & 7 == 2
    product, serial_number = struct.unpack_from("<HI", data, 10)
    return Edid(
        maker=_maker(data),
        product=product,
        serial_number=serial_number,
        serial_text=_text(data, _SERIAL),
        name=_text(data, _NAME),
        gamma=None if data[23] == 0xFF else (data[23] + 100) / 100,
        chromaticities=_chromaticities(data),
        cta=cta,
        display_id=display_id,
        oled=oled,
        tile=tile,
        note=_text(data, _NOTE),
        head_mounted=head_mounted,
    )


def _valid(data: bytes) -> bool:
    return data.startswith(HEADER) and _sound(data[:BLOCK_BYTES])


def _sound(block: bytes) -> bool:
    return len(block) == BLOCK_BYTES and sum(block) % 256 == 0


def _maker(data: bytes) -> str:
    packed = int.from_bytes(data[8:10], "big")
    return "".join(chr(64 + (packed >> shift & 31)) for shift in (10, 5, 0))


def _text(data: bytes, tag: int) -> str:
    # Of two notes, the first is the maker's name.
    for start in (108, 90, 72, 54) if tag == _NOTE else (54, 72, 90, 108):
        if data[start : start + 4] == bytes((0, 0, 0, tag)):
            text = re.split(rb"[\n\0]", data[start + 5 : start + 18])[0]
            return "".join(chr(byte) if 32 <= byte < 127 else "?" for byte in text).strip()
    return ""


def _chromaticities(data: bytes) -> tuple[tuple[float, float], ...]:
    low_bits = int.from_bytes(data[25:27], "big")
    values = [(data[27 + i] * 4 + (low_bits >> (14 - 2 * i) & 3)) / 1024 for i in range(8)]
    return tuple(zip(values[0::2], values[1::2], strict=True))


def _cta_blocks(blocks: bytes) -> Iterator[tuple[int, bytes]]:
    while blocks:
        length = blocks[0] & 31
        yield blocks[0] >> 5, blocks[1 : 1 + length]
        blocks = blocks[1 + length :]


def _cta_head_mounted(blocks: bytes) -> bool:
    """Versions 1 and 2 of Microsoft's block are for headsets. Version 3 has a bit for use as a desktop."""
    return any(
        payload[3] in (1, 2) or (payload[3] == 3 and not payload[4] & 0x40)
        for tag, payload in _cta_blocks(blocks)
        if tag == 3 and len(payload) == 21 and payload.startswith(_MICROSOFT)
    )


def _cta_luminance(blocks: bytes) -> Luminance | None:
    """From the HDR static metadata block, whose last three bytes are optional."""
    for tag, payload in _cta_blocks(blocks):
        if tag == 7 and payload[:1] == b"\x06":
            peak_code, average_code, black_code = payload[3:6].ljust(3, b"\0")
            peak, average = (50 * 2 ** (code / 32) if code else None for code in (peak_code, average_code))
            return Luminance(
                peak, average, peak * (black_code / 255) ** 2 / 100 if peak and black_code else None
            )
    return None


def _display_id_blocks(blocks: bytes) -> Iterator[tuple[int, bytes]]:
    while len(blocks) >= 3:
        yield blocks[0], blocks[3 : 3 + blocks[2]]
        blocks = blocks[3 + blocks[2] :]


def _given(nits: float) -> float | None:
    return nits if math.isfinite(nits) and nits > 0 else None
