"""Lines of lux, and the ports that they come on."""

import grp
import os
import select
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from lumadrivers.errors import Busy, NoAccess, Unsupported
from lumadrivers.sensors.lines import Lines
from lumadrivers.sensors.port import open_port


@pytest.fixture
def pty():
    meter, port = os.openpty()
    yield Path(os.ttyname(port))
    os.close(port)
    os.close(meter)


@pytest.mark.parametrize(
    "line",
    ["123.4", " 123,4 ", "123.4 lx", "123,40LUX", "Light: 123.4 lx", "lux=123.4", "+1.234e2", "\ufeff123.4"],
)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_a_reading_may_be_written_in_many_ways(line, end):
    assert Lines().feed(f"7{end}{line}{end}oops{end}".encode()) == 123.4


@pytest.mark.parametrize(
    "line", ["", "nan", "inf", "1e999", "-1", "temp: 21", "21 C", "1 2", "1.2.3", "9" * 300]
)
def test_other_lines_are_no_reading(line):
    assert Lines().feed(f"{line}\n".encode()) is None


def test_a_line_whose_start_was_missed_is_no_reading():
    lines = Lines(mid_line=True)
    assert (lines.feed(b"3.4\n12"), lines.feed(b"3.4\n")) == (None, 123.4)


@given(st.binary(max_size=600), st.integers(0, 10**6), st.integers(1, 300))
def test_a_reading_after_any_garbage_is_found_however_it_is_cut(garbage, tenths, size):
    data, lines = garbage + f"\n{tenths / 10}\n".encode(), Lines()
    found = [lines.feed(data[at : at + size]) for at in range(0, len(data), size)]
    assert found[-1] == tenths / 10
    assert all(lux is None or lux >= 0 for lux in found)


def test_a_pipe_is_quiet_once_its_writer_has_left(tmp_path, closing):
    os.mkfifo(pipe := tmp_path / "pipe")
    port = closing(open_port(pipe, 9600))
    for lux in (120, 130):
        pipe.write_text(str(lux))
        assert port.read_lux() == lux
        assert select.select([port.descriptor], [], [], 0)[0] == []


def test_a_port_does_not_become_the_controlling_terminal(pty):
    code = "import sys, pathlib, lumadrivers.sensors.port as port\n"
    code += (
        "port.open_port(pathlib.Path(sys.argv[1]), 9600)\nprint(open('/proc/self/stat').read().split()[6])"
    )
    assert subprocess.check_output([sys.executable, "-c", code, pty], start_new_session=True) == b"0\n"


def test_a_port_has_one_reader_and_a_folder_is_no_port(pty, tmp_path, closing):
    closing(open_port(pty, 9600))
    with pytest.raises(Busy):
        open_port(pty, 9600)
    with pytest.raises(Unsupported, match="no file, pipe or serial port"):
        open_port(tmp_path, 9600)


@pytest.mark.skipif(os.getuid() != 0, reason="only root can give a pty to another group")
def test_a_missing_permission_names_the_group_to_join(pty):
    os.chown(pty, 0, grp.getgrnam("dialout").gr_gid)
    pty.chmod(0o660)
    os.seteuid(65534)
    try:
        with pytest.raises(NoAccess, match=r"no permission for /dev/pts/\d+: run `sudo usermod -aG dialout"):
            open_port(pty, 9600)
    finally:
        os.seteuid(0)
