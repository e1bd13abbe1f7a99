"""The reading of a bus's stream, on a real pair of sockets."""

import contextlib
import os
import socket

from hypothesis import given
from hypothesis import strategies as st
from jeepney import DBusAddress, Endianness, HeaderFields, MessageType, new_method_call, new_signal
from jeepney.low_level import parse_signature

from lumadrivers.bus.reader import UNREADABLE, Reader

TO = DBusAddress("/a", "org.example.Thing", "org.example.Thing")


def open_descriptors():
    return len(os.listdir("/proc/self/fd"))  # noqa: PTH208


def read_all(pieces):
    """Each piece is some bytes, and the labels of files to go with them. Gives the arrivals and refusals."""
    ours, theirs = socket.socketpair()
    arrivals, refusals = [], []
    with ours, theirs:
        ours.setblocking(False)
        reader = Reader(ours, refusals.append)
        for data, labels in pieces:
            files = [os.memfd_create(label) for label in labels]
            socket.send_fds(theirs, [data], files) if files else theirs.sendall(data)
            for each in files:
                os.close(each)
            if len(data) % 2:  # else the next piece is there before this one is read
                drain(reader, arrivals)
        drain(reader, arrivals)
    return arrivals, refusals


def drain(reader, arrivals):
    with contextlib.suppress(BlockingIOError):
        while True:
            arrivals += filter(None, [reader.read()])


def label_of(descriptor):
    return os.readlink(f"/proc/self/fd/{descriptor.fileno()}").split(":")[1].split()[0]  # noqa: PTH115


def raw(kind, fields, body=b"", flags=0, serial=7):
    """A message by the specification's own layout, with fields of any code and type."""
    values = (ord("l"), kind, flags, 1, len(body), serial, fields)
    header = parse_signature(list("(yyyyuua(yv))")).serialise(values, 0, Endianness.little, [])
    return header + bytes(-len(header) % 8) + body


@st.composite
def odd_messages(draw):
    """Only the lengths are right, which is all that a reader may take for granted."""
    signature = draw(st.sampled_from(["h", "ah", "v", "s", "a{sh}", "(ih)", "a", "(", "?", "a{vs}", ""]))
    value = st.sampled_from([("s", "x"), ("u", 200), ("h", 3), ("ay", b"ab"), ("v", ("h", 0))])
    fields = [(8, ("g", signature)), *draw(st.lists(st.tuples(st.integers(0, 255), value), max_size=3))]
    data = bytearray(raw(draw(st.integers(0, 6)), fields, draw(st.binary(max_size=24))))
    for place, byte in draw(st.dictionaries(st.integers(16, len(data) - 1), st.integers(0, 255))).items():
        data[place] = byte
    return bytes(data), ["odd"] * draw(st.integers(0, 2))


@given(st.lists(odd_messages() | st.tuples(st.text(), st.integers(0, 2)), max_size=8), st.data())
def test_every_good_message_arrives_with_its_own_descriptors_and_none_is_left_open(messages, data):
    before, pieces, expected = open_descriptors(), [], []
    for number, (content, files) in enumerate(messages):
        if isinstance(content, str):
            message = new_signal(TO, "Good", "sah", (content, [0] * files))
            message.header.endianness = data.draw(st.sampled_from(Endianness))
            files = [f"{number}-{each}" for each in range(files)]
            expected.append((content, files))
            content = message.serialise(1, [])
        cut = data.draw(st.integers(1, len(content) - 1))
        pieces += [(content[:cut], files), (content[cut:], [])]
    arrivals, _ = read_all(pieces)
    good = [
        each.message for each in arrivals if each.message.header.fields.get(HeaderFields.member) == "Good"
    ]
    assert [(each.body[0], list(map(label_of, each.body[1]))) for each in good] == expected
    for arrival in arrivals:
        arrival.close()
    assert open_descriptors() == before


def test_a_message_whose_descriptor_was_lost_does_not_get_the_next_one_s():
    first, second = (new_method_call(TO, name, "h", (0,)).serialise(5, []) for name in ("First", "Second"))
    (arrival,), (refusal,) = read_all([(first, []), (second, ["second"])])
    assert (arrival.message.header.fields[HeaderFields.member], label_of(arrival.message.body[0])) == (
        "Second",
        "second",
    )
    assert refusal.header.fields[HeaderFields.error_name] == UNREADABLE
    arrival.close()


def test_a_reply_that_does_not_parse_reaches_its_asker_as_an_error():
    (arrival,), refusals = read_all([(raw(2, [(5, ("u", 41)), (8, ("g", "h"))], bytes(4)), [])])
    header = arrival.message.header
    assert (header.message_type, header.fields[HeaderFields.reply_serial]) == (MessageType.error, 41)
    assert refusals == []


def test_only_a_call_that_wants_an_answer_is_refused():
    kinds = {1: (1, 0), 2: (1, 1), 3: (4, 0), 4: (9, 0)}  # by serial: the type and the flags
    pieces = [(raw(kind, [(8, ("g", "h"))], bytes(4), flags, n), []) for n, (kind, flags) in kinds.items()]
    arrivals, refusals = read_all(pieces)
    assert (arrivals, [each.header.fields[HeaderFields.reply_serial] for each in refusals]) == ([], [1])
