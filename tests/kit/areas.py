"""Writes small areas, and works one as a signaller and an interlocking would."""

from datetime import UTC, datetime, timedelta
from textwrap import dedent

from describer import Engine, Indication, Interpose, Scan, load_area
from describer.messages.records import Bookkeeping, Housekeeping, Indicated
from drivers.recordings.plain_log import at_rest

START = datetime(2026, 3, 2, 8, tzinfo=UTC)
HEADER = "from,to,track,route,signal,when\n"


def write_area(folder, steps="", *, toml="", area_id="NT", **files):
    """`files` are further files, as in berths_csv="..."."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "area.toml").write_text(f'id = "{area_id}"\n{dedent(toml)}', encoding="utf-8")
    if steps:
        (folder / "steps.csv").write_text(HEADER + dedent(steps).lstrip("\n"), encoding="utf-8")
    for name, text in files.items():
        path = folder / ".".join(name.rsplit("_", 1))
        path.write_text(dedent(text).lstrip("\n"), encoding="utf-8")
    return folder


def scan(*changes, refresh=False):
    return Scan([Indication(*change.split()) for change in changes], refresh)


def brief(record):
    match record.type:
        case "step":
            return f"{record.description} {record.source}>{record.to}"
        case "interpose":
            return f"{record.description} >{record.to}"
        case "cancel":
            return f"{record.description} {record.source}>"
        case "alarm":
            return f"{record.alarm} {record.berth}"
        case "alarm-cleared":
            return f"cleared {record.alarm}"
        case "refused":
            return f"refused: {record.reason}"
    return record.type


class Box:
    """Each call returns what happened, in brief. Time passes only in `wait`."""

    def __init__(self, folder, *, rest=True):
        self.area = load_area(folder)
        self.engine = Engine(self.area)
        self.time = START
        self.records = []
        self.wired = False
        if rest:
            self.do(at_rest(self.area))

    @property
    def berths(self):
        return self.engine.berths

    @property
    def state(self):
        return self.engine.memory.state

    @property
    def alarms(self):
        return [brief(alarm) for alarm in self.state.alarms.values()]

    @property
    def cleared(self):
        """Each alarm that has been cleared, with the cause."""
        return [f"{r.alarm}: {r.cause}" for r in self.records if r.type == "alarm-cleared"]

    def last(self, kind):
        return [record for record in self.records if record.type == kind][-1]

    def restart(self):
        """Carries on with a new engine, from what a snapshot would hold."""
        self.engine = Engine(self.area, self.engine.memory.duplicate(), wired=self.wired)

    def do(self, given):
        return self._heard(self.engine.apply(self.time, given))

    def see(self, *changes, refresh=False):
        return self.do(scan(*changes, refresh=refresh))

    def put(self, *placings):
        return [line for each in placings for line in self.do(Interpose(*each.split()))]

    def wait(self, seconds):
        self.time += timedelta(seconds=seconds)
        return self._heard(self.engine.tick(self.time))

    def _heard(self, records):
        assert all(record.area == self.area.id and record.time.tzinfo for record in records)
        self.records += records
        return [
            brief(r) for r in records if not isinstance(r, Indicated | Bookkeeping | Housekeeping)
        ]
