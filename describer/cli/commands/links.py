"""describer fringe and link."""

import sys
from collections.abc import Iterator
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Final

import typer

from describer.cli.options import AreaId, Token, Url
from describer.cli.printing import print_stderr
from describer.cli.service_client import area_with_link, client_for
from describer.cli.terminal import (
    ColoursFile,
    chosen_colours,
    exit_with_status_of,
    require_terminal,
)
from describer.cli.user_errors import reporting_file_errors
from stepping_tables.files.text import printable
from stepping_tables.settings.serial_lines import MAX_BAUD, MIN_BAUD, SerialLine

if TYPE_CHECKING:
    from describer.link.frames import Frame, Noise

DEMO_FRINGE_PORT: Final = "socket://127.0.0.1:8471"

_SERIES_BYTES: Final = 3  # of the random name that a fringe unit takes each time it starts
_CAPTURE_CHUNK_BYTES: Final = 4096
_TRAFFIC_POLL_SECONDS: Final = 0.1
_MAX_CHUNKS_WAITING: Final = 1000
# The monitor pads a frame's text to this width, and cuts it at this length.
_FRAME_WIDTH: Final = 34
_MAX_FRAME_SHOWN: Final = 255


class Parity(StrEnum):
    """The choices of `--parity`."""

    NONE = "none"
    EVEN = "even"
    ODD = "odd"


Baud = Annotated[int, typer.Option(min=MIN_BAUD, max=MAX_BAUD, help="The line's speed.")]
StopBits = Annotated[int, typer.Option(min=1, max=2, help="As at the other end.")]
DataBits = Annotated[int, typer.Option(min=7, max=8, help="As at the other end.")]
ParityOption = Annotated[Parity, typer.Option(help="As at the other end.")]

link = typer.Typer(help="Look at the links to other boxes.", no_args_is_help=True)


def fringe(
    port: Annotated[
        str, typer.Argument(help="A device or pyserial URL. By default, the demo's.")
    ] = DEMO_FRINGE_PORT,
    baud: Baud = 1200,
    parity: ParityOption = Parity.NONE,
    stop_bits: StopBits = 1,
    data_bits: DataBits = 8,
    colours: ColoursFile = None,
) -> None:
    """Work a satellite fringe unit, driven by the main box at the other end of a link."""
    import secrets
    from functools import partial
    from time import monotonic

    from describer.link.satellite_end import SatelliteEnd
    from drivers.port_on_loop import port_on_loop
    from tui.fringe import FringeUnit

    chosen = chosen_colours(colours)
    require_terminal()
    line = SerialLine(port, baud, parity.value, stop_bits, data_bits)
    end = SatelliteEnd(line, secrets.token_hex(_SERIES_BYTES).upper(), monotonic())
    unit = FringeUnit(end, partial(port_on_loop, line), chosen)
    unit.run()
    exit_with_status_of(unit)


@link.command()
def monitor(
    source: Annotated[
        str,
        typer.Argument(
            help="The name of a running service's link, a port that taps the line, or a capture; "
            "- for standard input."
        ),
    ],
    baud: Baud = 1200,
    parity: ParityOption = Parity.NONE,
    stop_bits: StopBits = 1,
    data_bits: DataBits = 8,
    area: AreaId = None,
    url: Url = None,
    token: Token = None,
) -> None:
    """Decode a link's traffic, until Ctrl+C. It sends nothing."""
    import re

    from describer.link.frames import FrameDecoder

    # Each is a direction, if that is known, and some bytes.
    chunks: Iterator[tuple[str | None, bytes]]
    if source == "-" or Path(source).is_file():
        chunks = _from_capture(source)
    elif re.fullmatch(r"(?!COM\d+$)[\w-]+", source, re.IGNORECASE):  # COM3 is a Windows port
        chunks = _from_service(source.upper(), area, url, token)
    else:
        chunks = _from_port(SerialLine(source, baud, parity.value, stop_bits, data_bits))
    decoder = FrameDecoder()
    for direction, data in chunks:
        for item in decoder.feed(data):
            print(printable(_time_and_direction(direction) + _decoded(item)), flush=True)


def _time_and_direction(direction: str | None) -> str:
    """Returns the start of a line of live traffic. A capture has no times or directions."""
    from datetime import datetime

    if direction is None:
        return ""
    return f"{datetime.now().time().isoformat('milliseconds')} {direction} "


def _decoded(item: "Frame | Noise") -> str:
    """Returns a frame as it was on the line, and then what it means."""
    from describer.link.frame_types import from_frame, in_words
    from describer.link.frames import Noise

    if isinstance(item, Noise):
        raw, meaning = item.data, "DAMAGED"
    else:
        raw = item.raw
        try:
            meaning = in_words(from_frame(item))
        except ValueError as error:
            meaning = f"NOT UNDERSTOOD: {error}"
    return f"{raw[:_MAX_FRAME_SHOWN].decode('latin-1'):{_FRAME_WIDTH}} {meaning}"


def _from_capture(source: str) -> Iterator[tuple[None, bytes]]:
    with (
        reporting_file_errors(source),
        sys.stdin.buffer if source == "-" else Path(source).open("rb") as file,
    ):
        while data := file.readline(_CAPTURE_CHUNK_BYTES):
            yield None, data
    yield None, b"\n"  # to end a last frame that was cut off


def _from_service(
    name: str, area: str | None, url: str | None, token: str | None
) -> Iterator[tuple[str, bytes]]:
    """Yields the frames that a running service's link sends and receives from now on."""
    from time import sleep

    client = client_for(url, token)
    area = area_with_link(client, area, name)
    after = max((line.serial for line in client.traffic(area, name, 0)), default=0)
    while True:
        for line in client.traffic(area, name, after):
            after = line.serial
            yield "out" if line.sent else "in ", line.data.encode("latin-1") + b"\n"
        sleep(_TRAFFIC_POLL_SECONDS)


def _from_port(line: SerialLine) -> Iterator[tuple[str, bytes]]:
    """Yields whatever arrives at a port, which is opened again if it fails."""
    from functools import lru_cache
    from queue import Queue

    from drivers.serial_port import SerialPort

    heard: Queue[bytes] = Queue(_MAX_CHUNKS_WAITING)

    @lru_cache(maxsize=1)  # so that the same failure is not printed at every retry
    def print_state(failure: str | None) -> None:
        print_stderr(failure or f"Listening to {line.port}")

    SerialPort(line, heard.put, print_state)
    while True:
        yield "in ", heard.get()
