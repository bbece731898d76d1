"""Generated areas, and seeded S-class traffic for them whose outcome is known."""

from collections.abc import Iterator
from pathlib import Path
from random import Random

_BERTHS_IN_A_LOOP = 20


class Loops:
    """One train on each of several loops. A train occupies the next track, which steps it, and then
    clears the last: so half of all messages are steps."""

    def __init__(self, area: str, inputs: int, seed: int = 1) -> None:
        self.area, self.inputs, self.steps = area, inputs, 0
        self._random = Random(f"{seed} {area}")
        self._places = list(range(0, inputs, _BERTHS_IN_A_LOOP))
        self._bytes = bytearray((inputs + 7) // 8)
        for place in self._places:
            self._bytes[place // 8] |= 1 << place % 8

    @property
    def berths(self) -> dict[str, str]:
        return {f"B{place}": f"T{train}" for train, place in enumerate(self._places)}

    def write_area(self, folder: Path, more_toml: str = "") -> Path:
        folder.mkdir(parents=True)
        # With no bob time, trains may be run faster than life.
        toml = f'id = "{self.area}"\nbob_seconds = 0\n[inputs]\nmap = "inputs.csv"\n{more_toml}'
        (folder / "area.toml").write_text(toml)
        steps = (f"B{n},B{_after(n)},T{_after(n)}\n" for n in range(self.inputs))
        (folder / "steps.csv").write_text("from,to,track\n" + "".join(steps))
        bits = (f"{n // 8:X},{n % 8},track,T{n}\n" for n in range(self.inputs))
        (folder / "inputs.csv").write_text("address,bit,kind,name\n" + "".join(bits))
        return folder

    def opening(self) -> Iterator[str]:
        """Each message has %d for its time."""
        yield from map(self._byte, range(len(self._bytes)))
        for berth, description in self.berths.items():
            yield self.interpose(berth, description)

    def interpose(self, berth: str, description: str) -> str:
        return self._message("CC", f'"to":"{berth}","descr":"{description}"')

    def move(self) -> tuple[str, str]:
        train = self._random.randrange(len(self._places))
        old = self._places[train]
        self._places[train] = new = _after(old)
        self.steps += 1
        return self._flip(new), self._flip(old)

    def _flip(self, track: int) -> str:
        self._bytes[track // 8] ^= 1 << track % 8
        return self._byte(track // 8)

    def _byte(self, address: int) -> str:
        width = 2 if address < 256 else 4
        return self._message(
            "SF", f'"address":"{address:0{width}X}","data":"{self._bytes[address]:02X}"'
        )

    def _message(self, kind: str, fields: str) -> str:
        return (
            f'{{"{kind}_MSG":{{"time":"%d","area_id":"{self.area}","msg_type":"{kind}",{fields}}}}}'
        )


def _after(place: int) -> int:
    return place - place % _BERTHS_IN_A_LOOP + (place + 1) % _BERTHS_IN_A_LOOP


def write_log(path: Path, loops: Loops, messages: int) -> Path:
    """At the national rate, in whole seconds."""
    start = 1_772_438_400
    with path.open("w") as file:
        file.writelines(message % (start * 1000) + "\n" for message in loops.opening())
        for number in range(0, messages, 2):
            time = (start + 1 + number // 83) * 1000
            file.writelines(message % time + "\n" for message in loops.move())
    return path
