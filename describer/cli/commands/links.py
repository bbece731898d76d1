"""describer fringe and link."""

import sys
from collections.abc import Iterator
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Final

import typer

from describer.cli.commands.consoles import ColoursFile, chosen_colours, require_terminal
from describer.cli.options import AreaId, Token, Url
from describer.cli.printing import tell
from describer.cli.service_client import area_with_link, client_for
from describer.errors import UserError
from stepping_tables.files.text import printable
from stepping_tables.settings.serial_lines import MAX_BAUD, MIN_BAUD, SerialLine

if TYPE_CHECKING:
    pass

DEMO_FRINGE_PORT: Final = "socket://127.0.0.1:8471"


class Parity(StrEnum):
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
    end = SatelliteEnd(line, secrets.token_hex(3).upper(), monotonic())
    (unit := FringeUnit(end, partial(port_on_loop, line), chosen)).run()
    raise typer.Exit(unit.return_code or 0)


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
    from datetime import datetime

    from describer.link.frame_types import from_frame, in_words
    from describer.link.frames import FrameDecoder, Noise

    chunks: Iterator[tuple[str | None, bytes]]
    if source == "-" or Path(source).is_file():
        chunks = _from_capture(source)
    elif re.fullmatch(r"(?!COM\d+$)[\w-]+", source, re.IGNORECASE):
        chunks = _from_service(source.upper(), area, url, token)
    else:
        chunks = _from_port(SerialLine(source, baud, parity.value, stop_bits, data_bits))
    decoder = FrameDecoder()
    for direction, data in chunks:
        for item in decoder.feed(data):
            try:
                words = "DAMAGED" if isinstance(item, Noise) else in_words(from_frame(item))
            except ValueError as error:
                words = f"NOT UNDERSTOOD: {error}"
            raw = (item.data if isinstance(item, Noise) else item.raw).decode("latin-1")
            stamp = (
                "" if direction is None else f"{datetime.now():%H:%M:%S.%f}"[:-3] + f" {direction} "
            )
            print(printable(f"{stamp}{raw[:255]:34} {words}"), flush=True)


def _from_capture(source: str) -> Iterator[tuple[None, bytes]]:
    try:
        with sys.stdin.buffer if source == "-" else Path(source).open("rb") as file:
            while data := file.readline(4096):
                yield None, data
    except OSError as error:
        raise UserError(f"{source}: {error.strerror}") from None
    yield None, b"\n"


def _from_service(
    name: str, area: str | None, url: str | None, token: str | None
) -> Iterator[tuple[str, bytes]]:
    from time import sleep

    client = client_for(url, token)
    area = area_with_link(client, area, name)
    after = max((line.serial for line in client.traffic(area, name, 0)), default=0)
    while True:
        for line in client.traffic(area, name, after):
            after = line.serial
            yield "out" if line.sent else "in ", line.data.encode("latin-1") + b"\n"
        sleep(0.1)


def _from_port(line: SerialLine) -> Iterator[tuple[str, bytes]]:
    from functools import lru_cache
    from queue import Queue

    from drivers.serial_port import SerialPort

    heard: Queue[bytes] = Queue(1000)
    tell_once = lru_cache(maxsize=1)(lambda trouble: tell(trouble or f"Listening to {line.port}"))
    SerialPort(line, heard.put, tell_once)
    while True:
        yield "in ", heard.get()
