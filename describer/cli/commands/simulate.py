"""describer simulate."""

import csv
import json
import sys
from datetime import timedelta
from typing import Annotated

import typer

from describer.cli.options import AREA_HELP, a_number, loaded_areas
from describer.errors import UserError


def _chance(of: str) -> object:
    return typer.Option(min=0, max=1, help=f"The chance that {of}.", callback=a_number)


def simulate(
    area: Annotated[str, typer.Argument(help=f"{AREA_HELP} It needs a railway.toml.")],
    hours: Annotated[
        float, typer.Option(min=0, max=24 * 366, callback=a_number, help="How long to run for.")
    ] = 1,
    start: Annotated[
        str, typer.Option(help="The date and time at which the log begins.")
    ] = "2026-03-02T06:00:00",
    seed: Annotated[int, typer.Option(help="The same seed gives the same log.")] = 1,
    bobbing: Annotated[float, _chance("a track bobs under a train")] = 0,
    failed_track: Annotated[float, _chance("a track fails behind a train")] = 0,
    undescribed: Annotated[float, _chance("a train has no description")] = 0,
    late_route: Annotated[float, _chance("news of a route is late")] = 0,
    late_train: Annotated[float, _chance("a train is late")] = 0,
    timetable: Annotated[
        bool, typer.Option("--timetable", help="Print the railway's timetable instead.")
    ] = False,
    td: Annotated[
        bool,
        typer.Option("--td", help="Print raw bits and the table's steps, as Network Rail does."),
    ] = False,
) -> None:
    """Run simulated trains over an area, and print a plain log for replay."""
    from describer.messages.inputs import Scan
    from drivers.recordings.plain_log import row_for
    from drivers.simulator.as_feed import td_messages
    from drivers.simulator.faults import Faults
    from drivers.simulator.layout import load_layout
    from drivers.simulator.railway import Railway
    from drivers.simulator.timetable import COLUMNS, timetable_rows
    from stepping_tables.files.times import parse_moment
    from stepping_tables.loading import area_folder

    [loaded] = loaded_areas([area])
    zone = loaded.settings.zone
    try:
        begin = parse_moment(start, zone)
    except ValueError as error:
        raise UserError(f"--start: {error}") from None
    faults = Faults(bobbing, failed_track, undescribed, late_route, late_train)
    layout, writer = load_layout(area_folder(area)), csv.writer(sys.stdout, lineterminator="\n")
    if timetable:
        writer.writerows([COLUMNS, *timetable_rows(layout)])
        return
    railway = Railway(layout, begin, seed, faults)
    happenings = railway.run_until(begin + timedelta(hours=hours))
    if td:
        inputs = ((time, given) for time, heard in happenings for given in heard)
        for message in td_messages(loaded, inputs):
            print(json.dumps(message, separators=(",", ":")))
        return
    writer.writerow(("time", "event", "name", "value"))
    for time, heard in happenings:
        stamp = time.astimezone(zone).isoformat(timespec="milliseconds")
        for given in heard:
            events = given.indications if isinstance(given, Scan) else [given]
            writer.writerows((stamp, *row_for(event)) for event in events)
