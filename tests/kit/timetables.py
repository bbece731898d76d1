"""Writes timetables, typed or as CIF records, and imports them."""

import io
import zipfile
from contextlib import closing, contextmanager
from datetime import UTC, date, datetime, timedelta

from db.timetables import Timetables
from describer.offline.timetable_import import ImportOptions, import_files
from describer.timetable.days import workings_on

MONDAY = "2026-03-02"


def typed_train(description, minutes_from_now):
    leaves = datetime.now(UTC) + timedelta(minutes=minutes_from_now)
    arrives = leaves + timedelta(minutes=30)
    return f"train,location,arrive,depart\n{description},WEST,,{leaves:%T}\n,EAST,{arrives:%T}\n"


def record(kind, *fields):
    """Makes an 80-column CIF record. Each field is a column, counted from 0, and its text."""
    line = [*kind.ljust(80)]
    for at, text in fields:
        line[at : at + len(text)] = text
    return "".join(line) + "\n"


def header(this="TEST01A", previous="", kind="F"):
    return record(
        "HD",
        (2, "TPS.UTESTER.PD260301"),
        (22, "0103261200"),
        (32, this),
        (39, previous),
        (46, kind),
    )


def basic(
    uid,
    stp="P",
    description="1A23",
    *,
    do="N",
    start="260101",
    end="261231",
    days="1111111",
    status="P",
):
    """Makes a BS record. `do` is its transaction: "N" new, "R" revise or "D" delete."""
    fields = (2, do), (3, uid), (9, start), (79, stp)
    more = (15, end), (21, days), (29, status), (32, description), (36, "9999")
    return record("BS", *fields, *(() if do == "D" else more))


def journey(*calls):
    """Makes the records of calls, each "PLACE 1000", "PLACE 1000-1001" or "CR 2B45"."""
    lines = []
    for number, call in enumerate(calls):
        place, times = call.split()
        arrive, stops, depart = times.partition("-")
        if place == "CR":
            lines.append(record("CR", (12, times)))
        elif number in (0, len(calls) - 1):
            lines.append(record("LT" if number else "LO", (2, place), (10, times), (15, "0000")))
        elif stops:
            lines.append(
                record(
                    "LI", (2, place), (10, arrive), (15, depart), (25, "00000000"), (42, "TFRM-U")
                )
            )
        else:
            lines.append(record("LI", (2, place), (20, times), (25, "00000000")))
    return "".join(lines)


def train(uid, *calls, **more):
    return basic(uid, **more) + journey(*(calls or ("WEST 1000", "EAST 1030")))


def association(main, other, kind, place, *, day="S", stp="P", do="N", start="260101"):
    dates = (15, start), (21, "261231"), (27, "1111111")
    return record(
        "AA", (2, do), (3, main), (9, other), *dates, (34, kind), (36, day), (37, place), (79, stp)
    )


def cif(*records, **heading):
    return header(**heading) + "".join(records) + record("ZZ")


def zipped(**members):
    """Makes a zip, in which a member given as stops_txt is named stops.txt."""
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, text in members.items():
            archive.writestr(".".join(name.rsplit("_", 1)), text)
    return packed.getvalue()


def gtfs_files(*trips, agency="Vale", dates="20260101,20261231", days="1111111", **files):
    """Makes a feed's files. Each trip is as "101 Red 10:00 TOP MID END", ten minutes a stop."""
    trip_rows, call_rows, lines, stops = [], [], set(), set()
    for number, trip in enumerate(trips):
        name, line, leaves, *places = trip.split()
        lines.add(line)
        stops.update(places)
        trip_rows.append(f"{line},S,T{number},{name.strip('-')}")
        for at, place in enumerate(places):
            time = f"{datetime.strptime(leaves, '%H:%M') + timedelta(minutes=10 * at):%T}"
            call_rows.append(f"T{number},{time},{time},{place},{at}")
    weekdays = "monday,tuesday,wednesday,thursday,friday,saturday,sunday"
    tables = {
        "agency_txt": ["agency_name,agency_timezone", f"{agency},UTC"],
        "stops_txt": ["stop_id,stop_name", *(f"{stop},{stop.title()}" for stop in sorted(stops))],
        "routes_txt": [
            "route_id,route_short_name,route_type",
            *(f"{line},{line.strip('-')},2" for line in sorted(lines)),
        ],
        "calendar_txt": [
            f"service_id,{weekdays},start_date,end_date",
            f"S,{','.join(days)},{dates}",
        ],
        "trips_txt": ["route_id,service_id,trip_id,trip_short_name", *trip_rows],
        "stop_times_txt": ["trip_id,arrival_time,departure_time,stop_id,stop_sequence", *call_rows],
    }
    return {name: "\n".join(rows) + "\n" for name, rows in tables.items()} | files


def gtfs(*trips, **more):
    return zipped(**gtfs_files(*trips, **more))


class Shelf:
    """A store of timetables, which loads files from their contents and says what runs."""

    def __init__(self, store, folder):
        self.store, self.folder = store, folder

    def load(self, *contents, name="file", **options):
        """Imports these files together, and returns the summary of the last."""
        files = {f"{name}{number}": content for number, content in enumerate(contents)}
        return self.load_named(files, **options)

    def load_named(self, files, **options):
        """Imports files that are given by their paths within the folder."""
        paths = [self.folder / name for name in files]
        for path, content in zip(paths, files.values(), strict=True):
            path.parent.mkdir(exist_ok=True)
            path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return import_files(self.store, paths, ImportOptions(**options))[-1]

    def on(self, day=MONDAY):
        return workings_on(self.store, date.fromisoformat(day))

    def descriptions(self, day=MONDAY):
        return sorted(working.description for working in self.on(day))

    def times(self, day=MONDAY):
        """Returns the times of the day's only train, from the day of the month onwards."""
        [working] = self.on(day)
        return [moment.isoformat()[8:] for _, moment in working.events()]


@contextmanager
def open_shelf(folder, location=None):
    with closing(Timetables(location or str(folder / "d.db"))) as store:
        yield Shelf(store, folder)
