"""Ways in which real monitors misbehave over DDC/CI. Needs only the standard library."""

from enum import Enum


class Fault(str, Enum):  # noqa: UP042 - the system's Python, which serves umockdev, may be 3.10
    # On the wire.
    DOUBLED_FIRST_BYTE = "doubled-first-byte"
    REPEATED_HEAD = "repeated-head"  # the first four bytes come twice
    ONLY_HEAD = "only-head"  # the first four bytes come over and over
    NO_LENGTH_FLAG = "no-length-flag"
    BYTEWISE = "bytewise"  # takes a message only one byte at a time
    CORRUPT_FRAMES = "corrupt-frames"  # this and the next two spoil every other reply
    BAD_CHECKSUM = "bad-checksum"
    ZEROS = "zeros"
    EVERY_CHECKSUM_WRONG = "every-checksum-wrong"
    ONE_REPLY_BEHIND = "one-reply-behind"  # each reply is to the Get before
    SLOW = "slow"
    DEAD = "dead"
    # How it says that it lacks a feature.
    UNSUPPORTED_AS_NULL = "unsupported-as-null"
    UNSUPPORTED_AS_ZERO = "unsupported-as-zero"
    UNSUPPORTED_AS_EIO = "unsupported-as-eio"
    UNSUPPORTED_AS_GARBAGE = "unsupported-as-garbage"
    UNSUPPORTED_AS_100 = "unsupported-as-100"
    UNSUPPORTED_AS_FFFF = "unsupported-as-ffff"  # 0 of 65535
    # What it reads back.
    READS_255 = "reads-255"
    READS_0 = "reads-0"
    READS_50 = "reads-50"
    READS_LATE = "reads-late"  # the brightness and the volume of a second and a half ago
    READS_31_STEPS = "reads-31-steps"
    JUNK_HIGH_BYTE = "junk-high-byte"  # of each value
    # What it makes of a Set.
    NO_EFFECT = "no-effect"  # reads back, and the light stays
    REVERTS = "reverts"  # after a second
    NEEDS_SAVE = "needs-save"
    LOCKED = "locked"  # by an eco, dynamic-contrast or picture mode
    HDR = "hdr"  # locked at full
    ECO_UNTIL_SET = "eco-until-set"
    DAMAGED_BY_SET = "damaged-by-set"
    STEPS_OF_10 = "steps-of-10"
    OFF_AT_0 = "off-at-0"
    BACKWARDS = "backwards"  # its lowest code is the brightest
    RESERVED_VOLUMES = "reserved-volumes"  # as MCCS 2.2 has it: 0 is the default level, and 0xFF is mute
    DEFAULT_VOLUME_AT_0 = "default-volume-at-0"  # and it reads back that level
    RESTARTS_ON_GET = "restarts-on-get"
    RESTARTS_ON_SET = "restarts-on-set"
    BAD_CAPABILITIES = "bad-capabilities"
    # Of its inputs.
    HEARS_SHOWN_INPUT_ONLY = "hears-shown-input-only"
    LG_INPUT = "lg-input"  # it ignores the standard Set, and takes LG's own


CORRUPT_FRAMES = tuple(
    map(bytes.fromhex, ("6e6fffffffffffffffffff", "02000fffffffffffffffff", "6e688200100000640000c0"))
)


def spoil(reply: bytes, faults: list[str], number: int) -> bytes:
    """The nth reply, as it comes off the wire."""
    if number % 2:
        if Fault.CORRUPT_FRAMES in faults:
            return CORRUPT_FRAMES[number // 2 % len(CORRUPT_FRAMES)]
        if Fault.BAD_CHECKSUM in faults:
            return reply[:-1] + bytes((reply[-1] ^ 0x5A,))
        if Fault.ZEROS in faults:
            return b""
    if Fault.EVERY_CHECKSUM_WRONG in faults:
        return reply[:-1] + bytes((reply[-1] ^ 0x01,))
    if Fault.DOUBLED_FIRST_BYTE in faults:
        return reply[:1] + reply
    if Fault.REPEATED_HEAD in faults:
        return reply[:4] + reply
    return reply[:4] * 10 if Fault.ONLY_HEAD in faults else reply
