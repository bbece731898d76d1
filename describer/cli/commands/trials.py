"""describer test."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Final, NamedTuple

import typer

from describer.cli.options import (
    SIMULATED_START,
    AreaFolder,
    DatesOption,
    EncodingOption,
    FormatOption,
    date_order,
    load_one_area,
    reject_nan,
)
from describer.cli.printing import Format, print_rows, print_stderr
from describer.errors import UserError
from stepping_tables.findings import counted, line_name

if TYPE_CHECKING:
    from describer.cli.simulated_traffic import Traffic
    from describer.offline.scenarios import ScenarioResult
    from drivers.simulator.row_faults import TableTrial
    from stepping_tables.area import Area
    from stepping_tables.steps.rows import Row

_LEAST_HOURS: Final = 2
_HOURS_TO_FINISH: Final = 1


class _Outcome(NamedTuple):
    """How the scenarios went, or the simulated trains."""

    rows: list[dict[str, str]]  # to print
    summary: str
    has_failed: bool
    rows_fired: set[int]


def test(
    area: AreaFolder,
    scenarios: Annotated[
        list[Path] | None, typer.Argument(help="By default, all in the area's scenarios folder.")
    ] = None,
    timetable: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="For scenarios, and for simulated trains to keep."),
    ] = None,
    simulate: Annotated[
        bool, typer.Option("--simulate", help="Try the table under simulated trains too.")
    ] = False,
    hours: Annotated[
        float | None,
        typer.Option(
            min=0.01,
            max=24 * 366,
            callback=reject_nan,
            help="How long they run. By default 2, or long enough for every service.",
        ),
    ] = None,
    start: Annotated[str, typer.Option(help="When they start.")] = SIMULATED_START,
    seed: Annotated[int, typer.Option(help="The same seed gives the same trains.")] = 1,
    dates: DatesOption = None,
    encoding: EncodingOption = None,
    form: FormatOption = Format.TABLE,
) -> None:
    """Try the table, and list the rows that nothing exercised. Exits with 1 if it fails."""
    from describer.cli.databases import temporary_timetables
    from describer.offline.scenarios import run_scenario, scenarios_in

    if not simulate and (hours or start != SIMULATED_START):
        raise typer.BadParameter("--hours and --start are for --simulate")
    loaded = load_one_area(area)
    outcomes = []
    if paths := scenarios or scenarios_in(area):
        with temporary_timetables(timetable or [], [loaded], dates, encoding) as store:
            order = date_order(dates)
            results = {path: run_scenario(loaded, path, order, encoding, store) for path in paths}
        outcomes.append(_of_scenarios(results))
    elif not simulate:
        raise UserError(
            f"{area} has no scenarios folder with logs in it, and none was named. "
            "To try it under simulated trains, add --simulate"
        )
    if simulate:
        from describer.cli.simulated_traffic import simulated_traffic

        if loaded.settings.follows:
            raise UserError(f'{area} has no table to try, because its mode is "follow"')
        with simulated_traffic(area, loaded, timetable or [], dates, encoding) as traffic:
            outcomes.append(_under_trains(traffic, start, hours, seed))
    _print(outcomes, loaded, form)
    if any(outcome.has_failed for outcome in outcomes):
        raise typer.Exit(1)


def _print(outcomes: list[_Outcome], area: "Area", form: Format) -> None:
    fired = {line for outcome in outcomes for line in outcome.rows_fired}
    unused = [row for row in area.rows if row.line not in fired]
    rows = [row for outcome in outcomes for row in outcome.rows]
    print_rows([*rows, *map(_not_exercised, unused)], ("result", "what", "detail"), form)
    exercised = f"{len(area.rows) - len(unused)} of {counted(len(area.rows), 'row')} exercised"
    print_stderr("; ".join([*(outcome.summary for outcome in outcomes), exercised]))


def _of_scenarios(results: dict[Path, "ScenarioResult"]) -> _Outcome:
    rows = []
    for path, result in results.items():
        rows += [_row("FAILED", str(path), fault) for fault in result.faults]
        if not result.faults:
            rows.append(_row("passed", str(path), counted(result.expectations, "expectation")))
    failed = sum(bool(result.faults) for result in results.values())
    fired = {line for result in results.values() for line in result.rows_fired}
    return _Outcome(
        rows, f"{counted(len(results), 'scenario')}, {failed} failed", failed > 0, fired
    )


def _under_trains(traffic: "Traffic", start: str, hours: float | None, seed: int) -> _Outcome:
    from drivers.simulator.row_faults import try_table

    if hours is None:
        cycles = [] if traffic.booked else [each.every_minutes for each in traffic.layout.services]
        hours = max([_LEAST_HOURS, *(minutes / 60 + _HOURS_TO_FINISH for minutes in cycles)])
    begin, end = traffic.period(start, hours)
    railway = traffic.railway(begin, end, seed)
    trial = try_table(traffic.area, railway, end)
    traffic.tell_of_missing_trains(railway)
    rows = list(_fault_rows(trial, traffic.area))
    routes = traffic.layout.routes
    taken = f"{len(trial.routes_taken)} of {counted(len(routes), 'route')}"
    detail = f"{counted(len(trial.trains), 'train')} in {hours:.3g} h, over {taken}"
    if not trial.trains:
        rows.append(
            _row("FAILED", "simulated trains", "none passed a signal, so nothing was tried")
        )
    summary = f"{detail}, {counted(len(rows), 'fault')}"
    passed = [_row("passed", "simulated trains", detail)]
    return _Outcome(rows or passed, summary, bool(rows), trial.rows_fired)


def _fault_rows(trial: "TableTrial", area: "Area") -> Iterator[dict[str, str]]:
    for fault, times in sorted(trial.counts.items()):
        time, description = trial.first_seen[fault]
        train = f" with {description}" if description else ""
        first = f"first at {time.astimezone(area.settings.zone):%H:%M:%S}{train}"
        lines = " or ".join(f"line {line_name(line)}" for line in fault.rows)
        yield _row(
            "FAILED", lines or "no row", f"{fault.words} ({counted(times, 'time')}, {first})"
        )


def _not_exercised(row: "Row") -> dict[str, str]:
    detail = f"{row.source} {row.action.value} {row.target}".strip()
    return _row("not exercised", f"line {line_name(row.line)}", detail)


def _row(result: str, what: str, detail: str) -> dict[str, str]:
    return {"result": result, "what": what, "detail": detail}
