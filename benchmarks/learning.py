"""Learns from raw bits, and scores the table on what it has not seen.

Usage: python -m benchmarks.learning [RECORDING]
With no recording, two simulated days. With one, each of its areas: the first two thirds of its
messages are learnt from, and the rest is the test.
"""

import json
import subprocess
import sys
from collections import Counter, defaultdict
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic
from zoneinfo import ZoneInfo

from benchmarks.rig import COMMAND
from describer import load_area
from describer.cli.new_area import draft_files, write_folder
from describer.commissioning.learnt_table import RAW_BITS, learn
from describer.commissioning.shadow import Shadow
from drivers.network_rail.messages import Damage, MessageReader, TdMessage
from drivers.network_rail.translation import Translation
from stepping_tables.area import Area
from stepping_tables.settings.area_settings import DEFAULT_ZONE, Settings

_FAULTS = ("--bobbing", "0.2", "--undescribed", "0.03", "--late-train", "0.25")


def simulated(folder: Path, hours: float) -> dict[str, int]:
    """Learns a table from one simulated run, and returns how it scores on another."""
    for seed in (1, 2):
        with (folder / f"{seed}.jsonl").open("w") as file:
            options = ("--hours", str(hours), "--seed", str(seed), "--td", *_FAULTS)
            subprocess.run([*COMMAND, "simulate", "demo", *options], stdout=file, check=True)
    began = monotonic()
    learning = ["learn", str(folder / "1.jsonl"), "--area", "NT", "--out", str(folder / "nt")]
    subprocess.run([*COMMAND, *learning], check=True)
    print(f"learnt in {monotonic() - began:.1f} s", file=sys.stderr)
    shadowing = ["shadow", str(folder / "nt"), str(folder / "2.jsonl"), "--format", "json"]
    return dict(json.loads(subprocess.check_output([*COMMAND, *shadowing]).splitlines()[-1]))


def real(folder: Path, recording: Path) -> Counter[str]:
    """Learns a table for each area of a recording, and returns their scores on its last third."""
    messages = [
        m for m in MessageReader().read([recording.read_text()]) if not isinstance(m, Damage)
    ]
    times = sorted(int(message.time) for message in messages)
    split = times[len(times) * 2 // 3]
    by_area: defaultdict[str, list[TdMessage]] = defaultdict(list)
    for message in messages:
        by_area[message.area_id].append(message)
    totals: Counter[str] = Counter()
    for name, own in by_area.items():
        earlier = [message for message in own if int(message.time) < split]
        raw = Translation(
            [Area(Settings(name, name, ZoneInfo(DEFAULT_ZONE), follows=True), bits=RAW_BITS)]
        )
        draft = learn(((e.time, e.given) for e in map(raw.translate, earlier) if e), raw=True)
        totals["areas"] += 1
        area = Area(Settings(name, name, ZoneInfo(DEFAULT_ZONE)))
        if draft.rows:
            write_folder(folder / name, draft_files(draft, name))
            area = load_area(folder / name)
        totals["rows"] += len(area.rows)
        # Run from the start, so that the bytes are known, but count only what came after.
        listener = [area.with_settings(replace(area.settings, follows=True))]
        for part, sign in ((own, 1), (earlier, -1)):
            heard = map(Translation(listener).translate, part)
            shadow = Shadow(area).run((e.time, e.given) for e in heard if e)
            for (row, _, _), counts in shadow.counts.items():
                for verdict, count in counts.items():
                    totals[verdict if row else "missed, on a path with no row"] += sign * count
                    totals[f"earlier part {verdict}"] += count * (sign < 0)
    return totals


def main() -> None:
    with TemporaryDirectory(prefix="describer-") as folder:
        given = sys.argv[1:]
        print(dict(real(Path(folder), Path(given[0])) if given else simulated(Path(folder), 24)))


if __name__ == "__main__":
    main()
