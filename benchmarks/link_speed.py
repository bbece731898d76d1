"""Times key echo and check-back on a line paced at 2,400 baud, and how soon a cut alarms."""

import os
from contextlib import closing
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from time import monotonic, sleep

import msgspec
from websockets.sync.client import connect

from benchmarks.cable import Cable
from benchmarks.rig import TerminalProcess, milliseconds, percentile, service

BAUD = 2400
TRAINS = 60


def write_area(folder: Path, name: str, port: Path, more: str = "") -> Path:
    (folder / name).mkdir()
    link = f'name = "FAR"\nport = "{port}"\nbaud = {BAUD}\naccept = ["0001"]\n{more}'
    (folder / name / "area.toml").write_text(f'id = "{name}"\n[[links]]\n{link}')
    return folder / name


def print_times(what: str, times: list[float], characters: float) -> None:
    """Prints times, and their median as a multiple of what the characters take on the line."""
    ratio = percentile(times, 0.5) / (characters * 10 / BAUD)
    print(f"{what}: {milliseconds(times)} ({ratio:.2f} times its characters' time on the line)")


def key_echo(folder: Path, cable: Cable, random: Random) -> None:
    main_box = write_area(folder, "NT", cable.ends[0], "satellite = true")
    times = []
    with (
        service(main_box, "--db", folder / "nt.db"),
        closing(
            TerminalProcess("fringe", cable.ends[1], "--baud", BAUD, columns=80, rows=24)
        ) as unit,
    ):
        unit.wait_for("LINKED")
        for number in range(TRAINS):
            for length in range(1, 5):
                keyed = f"1A{number:02}"[:length]
                unit.drain(random.uniform(0.1, 0.3))
                start = monotonic()
                os.write(unit.fd, keyed[-1].encode())
                unit.wait_for(f"[{keyed}]")
                times.append(monotonic() - start)
            os.write(unit.fd, b"\x7f" * 4)
            unit.drain(0.4)
    print_times("key to its echo on the satellite's screen", times, len("[K1]0000[E1A]0000") + 0.5)


def check_back(folder: Path, cable: Cable, random: Random) -> None:
    east, west = write_area(folder, "EA", cable.ends[0]), write_area(folder, "WE", cable.ends[1])
    times = []
    with (
        service(east, "--db", folder / "ea.db") as (client, _),
        service(west, "--db", folder / "we.db"),
        connect(f"ws://{client.base_url.netloc.decode()}/api/v1/stream", proxy=None) as stream,
    ):

        def wait_for(kind: str) -> None:
            while all(
                r["type"] != kind for r in msgspec.json.decode(stream.recv(20)).get("records", ())
            ):
                pass

        while not client.get("/api/v1/areas/EA/links").json()[0]["up"]:
            sleep(0.1)
        for number in range(TRAINS * 2):
            sleep(random.uniform(0.1, 0.6))
            command = {
                "command": "transmit",
                "link": "FAR",
                "description": f"1A{number % 100:02}",
                "to": "1",
            }
            start = monotonic()
            client.post("/api/v1/areas/EA/commands", json=command).raise_for_status()
            wait_for("check-back")
            times.append(monotonic() - start)
        characters = len("[IABCD.10 10 0001 1A23 % 0123456789]00000000[AABCD.10]00000000")
        print_times("command to a committed check-back", times, characters)
        cable.passing[0], start = False, monotonic()
        wait_for("alarm")
        print(f"one wire cut, to the alarm at the sending end: {monotonic() - start:.1f} s")


def main() -> None:
    for measure in (key_echo, check_back):
        with TemporaryDirectory() as folder, closing(Cable(Path(folder), BAUD)) as cable:
            cable.plug_in()
            measure(Path(folder), cable, Random(1))


if __name__ == "__main__":
    main()
