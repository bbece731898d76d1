"""describer simulate."""

import csv
import json
import sys
from collections.abc import Iterable
from datetime import datetime
from typing import TYPE_CHECKING, Annotated

import typer

from describer.cli.options import (
    AREA_HELP,
    NEEDS_A_RAILWAY,
    SIMULATED_START,
    load_one_area,
    reject_nan,
)
from describer.errors import UserError

if TYPE_CHECKING:
    from drivers.simulator.railway import Happening
    from stepping_tables.area import Area

_Moments = Iterable[tuple[datetime, list["Happening"]]]


def _chance(of: str) -> object:
    """Returns the option for the chance of a fault."""
    return typer.Option(min=0, max=1, help=f"The chance that {of}.", callback=reject_nan)


def simulate(
    area: Annotated[str, typer.Argument(help=f"{AREA_HELP} {NEEDS_A_RAILWAY}")],
    hours: Annotated[
        float, typer.Option(min=0, max=24 * 366, callback=reject_nan, help="How long to run for.")
    ] = 1,
    start: Annotated[
        str, typer.Option(help="The date and time at which the log begins.")
    ] = SIMULATED_START,
    seed: Annotated[int, typer.Option(help="The same seed gives the same log.")] = 1,
    bobbing: Annotated[float, _chance("a track bobs under a train")] = 0,
    failed_track: Annotated[float, _chance("a track fails behind a train")] = 0,
    undescribed: Annotated[float, _chance("a train has no description")] = 0,
    late_route: Annotated[float, _chance("news of a route is late")] = 0,
    late_train: Annotated[float, _chance("a train is late")] = 0,
    dead_track: Annotated[float, _chance("a track never shows a train")] = 0,
    long_bob: Annotated[float, _chance("a track loses its train for 4 to 12 s")] = 0,
    flicker: Annotated[float, _chance("a track is occupied for a moment, with no train")] = 0,
    lost_route: Annotated[float, _chance("a route is never reported")] = 0,
    undetected_points: Annotated[float, _chance("points that move are not detected")] = 0,
    power_cut: Annotated[float, _chance("in a half hour, all tracks briefly show clear")] = 0,
    feed_gap: Annotated[float, _chance("in a half hour, all inputs are briefly unknown")] = 0,
    timetable: Annotated[
        bool, typer.Option("--timetable", help="Print the railway's timetable instead.")
    ] = False,
    td: Annotated[
        bool,
        typer.Option("--td", help="Print raw bits and the table's steps, as Network Rail does."),
    ] = False,
) -> None:
    """Run simulated trains over an area, and print a plain log for replay."""
    from describer.cli.simulated_traffic import simulated_traffic
    from drivers.simulator.faults import Faults
    from drivers.simulator.timetable import booked_rows, timetable_rows, write_rows

    loaded = load_one_area(area)
    if td and feed_gap:
        raise UserError("--feed-gap needs a plain log: Network Rail's bits cannot be unknown")
    faults = Faults(
        bobbing=bobbing,
        failed_track=failed_track,
        undescribed=undescribed,
        late_route=late_route,
        late_train=late_train,
        dead_track=dead_track,
        long_bob=long_bob,
        flicker=flicker,
        lost_route=lost_route,
        undetected_points=undetected_points,
        power_cut=power_cut,
        feed_gap=feed_gap,
    )
    with simulated_traffic(area, loaded) as traffic:
        begin, end = traffic.period(start, hours)
        if timetable:
            booked = traffic.booked
            rows = (
                booked_rows(booked.trips.workings_on(begin))
                if booked
                else timetable_rows(traffic.layout)
            )
            write_rows(rows, sys.stdout)
            return
        railway = traffic.railway(begin, end, seed, faults)
        (_print_td_messages if td else _print_plain_log)(loaded, railway.run_until(end))
        traffic.tell_of_missing_trains(railway)


def _print_td_messages(area: "Area", moments: _Moments) -> None:
    from drivers.simulator.as_feed import td_messages

    inputs = ((time, given) for time, heard in moments for given in heard)
    for message in td_messages(area, inputs):
        print(json.dumps(message, separators=(",", ":")))


def _print_plain_log(area: "Area", moments: _Moments) -> None:
    from describer.messages.inputs import Scan
    from drivers.recordings.plain_log import row_for

    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(("time", "event", "name", "value"))
    for time, heard in moments:
        stamp = time.astimezone(area.settings.zone).isoformat(timespec="milliseconds")
        for given in heard:
            events = given.indications if isinstance(given, Scan) else [given]
            writer.writerows((stamp, *row_for(event)) for event in events)
