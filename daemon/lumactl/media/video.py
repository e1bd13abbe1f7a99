"""Any film that ffmpeg reads, frame by frame and at an even rate."""

import contextlib
import json
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path
from typing import IO, Any

import numpy as np

from lumactl.errors import CommandError, complain
from lumactl.files import failing_as
from lumactl.media.image import MOST_PIXELS
from lumad.picture.statistics import Pixels
from lumadrivers import packages

_RATES = (Fraction(20), Fraction(60))  # frames a second: slower films are repeated, to see the light between
_PICTURES = (".png", ".jpg", ".jpeg", ".bmp", ".tif", ".tiff", ".webp")
_PROBING_S = 30
_CUT = re.compile(r"partial file|ended prematurely|truncat", re.IGNORECASE)


class Video:
    def __init__(self, path: Path) -> None:
        self.path = path
        with failing_as(path, "read"):
            if not path.is_file():
                path.stat()
                raise CommandError(f"{path} is not a file")
            path.open("rb").close()
        if missing := next((tool for tool in ("ffmpeg", "ffprobe") if not shutil.which(tool)), None):
            raise CommandError(f"{missing} is not installed: {packages.fix(packages.FFMPEG)}")
        # Files only: a playlist must not reach for the network.
        self._input = ["-v", "error", "-protocol_whitelist", "file", "-i", f"file:{path.absolute()}"]
        if path.suffix.lower() in _PICTURES and "%" in str(path.absolute()):  # which is no series of files
            self._input[:0] = "-f", "image2", "-pattern_type", "none"
        stream, container = self._probe()
        if stream.get("width", 0) * stream.get("height", 0) > MOST_PIXELS:
            raise CommandError(f"{path} is over the limit of {MOST_PIXELS // 10**6} megapixels")
        own_rate = _number(stream.get("avg_frame_rate"))
        self.rate = min(max(own_rate, _RATES[0]), _RATES[1])
        # ASF gives the pictures the sound's length, and a transport stream may begin with no whole frame.
        self._length_is_firm = container.get("format_name") not in ("asf", "mpegts")
        self._own_s = float(_number(stream.get("duration")))
        if container.get("format_name") == "avi" and own_rate:  # whose duration is guessed from the size
            self._own_s = float(
                _number(stream.get("nb_frames")) / max(own_rate, _number(stream["time_base"]) ** -1)
            )
        self.duration_s = self._own_s or float(_number(container.get("duration")))  # 0 if unknown

    def frames(self) -> Iterator[Pixels]:
        output = ["-map", "0:V:0", "-vf", f"fps={self.rate}:eof_action=pass", "-pix_fmt", "rgb24"]
        command = ["ffmpeg", "-nostdin", *self._input, *output, "-c:v", "ppm", "-f", "image2pipe", "-"]
        count = 0
        with tempfile.TemporaryFile() as log:
            with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=log) as process:
                assert process.stdout
                while (frame := _read_ppm(process.stdout)) is not None:
                    count += 1
                    yield frame
            log.seek(max(log.tell() - 4096, 0))
            errors = log.read().decode(errors="replace")
        self._judge(float(count / self.rate), errors, process.returncode)

    def _probe(self) -> tuple[dict[str, Any], dict[str, Any]]:
        entries = (
            "stream=width,height,avg_frame_rate,duration,nb_frames,time_base:format=duration,format_name"
        )
        command = ["ffprobe", *self._input, "-select_streams", "V:0", "-show_entries", entries, "-of", "json"]
        try:
            result = subprocess.run(
                command, capture_output=True, stdin=subprocess.DEVNULL, timeout=_PROBING_S
            )
        except subprocess.TimeoutExpired as error:
            raise CommandError(f"ffprobe found no film in {self.path} in {_PROBING_S} s") from error
        if result.returncode:
            why = _last_line(result.stderr.decode(errors="replace"))
            raise CommandError(f"{self.path} is no film, or is cut short or damaged: {why}")
        found = json.loads(result.stdout.decode(errors="replace"))
        if not found.get("streams"):
            raise CommandError(f"{self.path} holds no pictures")
        return found["streams"][0], found.get("format", {})

    def _judge(self, played_s: float, errors: str, status: int) -> None:
        """ffmpeg plays what there is of a cut file, and ends as if all were well."""
        short = played_s < self._own_s * 0.9 - 1 or (errors and played_s < self.duration_s - 1)
        if played_s and ((short and self._length_is_firm) or _CUT.search(errors)):
            of = f" of {self.duration_s:.1f}" if self.duration_s > played_s else ""
            raise CommandError(f"{self.path} is cut short: it ends after {played_s:.1f}{of} s")
        if status or not played_s:
            raise CommandError(f"{self.path} cannot be decoded: {_last_line(errors)}")
        if errors:
            complain(f"{self.path} has damaged frames, which count as ffmpeg shows them")


def _read_ppm(stream: IO[bytes]) -> Pixels | None:
    """Each frame states its size, which a rotated film does not have from the start."""
    _, size, _ = (stream.readline() for _ in range(3))
    if not size:
        return None
    width, height = map(int, size.split())
    data = stream.read(3 * width * height)
    return (
        np.frombuffer(data, np.uint8).reshape(height, width, 3) if len(data) == 3 * width * height else None
    )


def _number(text: object) -> Fraction:
    """0 if it is not given."""
    with contextlib.suppress(ValueError, ZeroDivisionError):
        return max(Fraction(str(text)), Fraction(0))
    return Fraction(0)


def _last_line(errors: str) -> str:
    """Without the file's name or the decoder's, which come before the cause."""
    lines = errors.strip().splitlines() or ["it has no frames"]
    return re.sub(r"^(\[.*?\] |file:.*: )", "", lines[-1])[:200]
