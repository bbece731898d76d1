"""The console's lists about the timetable: one train, those expected, and all of them."""

from collections.abc import Iterable, Iterator
from datetime import datetime

from rich.text import Text

from describer.messages.api_responses import Expected
from describer.messages.record_text import lateness
from describer.messages.records import Occupant
from describer.messages.workings import Run, Working
from stepping_tables.files.text import printable
from tui.colours import Colours, lateness_colour
from tui.lists.lines import Line
from tui.model.area_view import AreaView


def clock_time(view: AreaView, time: datetime | None) -> str:
    if time is None:
        return " " * 6
    local = view.local(time)
    return f"{local:%H:%M}{'½' if local.second >= 30 else ' '}"


def train_lines(
    view: AreaView, occupant: Occupant | None, now: datetime, colours: Colours
) -> Iterator[Line]:
    if occupant is None:
        yield Line(Text("Choose a berth with a train in it."))
        return
    for train in occupant.trains:
        run, name = view.state.runs.get(train.train), (f" {printable(train.description)} ", "bold")
        if run and run.working:
            late = run.late_at(now)
            badge = f" {lateness(late)} ", colours[lateness_colour(late)]
            kind = " ".join(
                filter(
                    None,
                    [
                        run.working.train_class and f"class {run.working.train_class}",
                        run.working.category,
                    ],
                )
            )
            facts = [
                kind,
                run.working.journey,
                run.working.uid,
                "CANCELLED" * run.working.cancelled,
            ]
            yield Line(Text.assemble(name, badge, " ", printable(", ".join(filter(None, facts)))))
            yield from _call_lines(view, run, run.working, now)
        elif run and run.standing == "ambiguous":
            yield Line(
                Text.assemble(
                    name, printable(f"could be {' or '.join(run.candidates)}. Ctrl+E to match it")
                )
            )
        else:
            yield Line(Text.assemble(name, "is not matched to the timetable"))


def _call_lines(view: AreaView, run: Run, working: Working, now: datetime) -> Iterator[Line]:
    """From the last place that it was reported at."""
    yield Line(Text.assemble((f"{'':20}{'PLAT':5}{'BOOKED':16}{'ACTUAL':16}EXPECTED", "dim")))
    expected = run.expected(now)
    for at, call in enumerate(working.calls):
        if at < max(run.progress, 0) // 2:
            continue
        booked = {event: working.booked(event) for event in (2 * at, 2 * at + 1)}
        columns = [
            " ".join(clock_time(view, times.get(event)) for event in booked)
            for times in (booked, run.actual, expected)
        ]
        if call.passing:
            columns[0] = "  pass" + columns[0][6:]
        yield Line(
            Text(printable(f" {call.title[:18]:19}{call.platform:5}{'   '.join(columns)}").rstrip())
        )


def expected_lines(view: AreaView, trains: Iterable[Expected], search: str) -> Iterator[Line]:
    for each in trains:
        platform = f" platform {each.platform}" if each.platform else ""
        late = ", overdue" if (each.expected - each.booked).total_seconds() >= 60 else ""
        words = f"{each.description:5} {each.location}{platform}{late}  ({each.journey})"
        if search.upper() in words.upper():
            yield Line(Text(printable(f"{clock_time(view, each.booked)} {words}")))


def working_lines(view: AreaView, workings: Iterable[Working]) -> Iterator[Line]:
    for working in workings:
        times = [time for _, time in working.events()]
        first, last = working.calls[0].title, working.calls[-1].title
        leaves, arrives = clock_time(view, times[0]), clock_time(view, times[-1])
        words = f"{working.description:5} {leaves} {first} to {last} {arrives}"
        cancelled = " CANCELLED" * working.cancelled
        yield Line(
            Text.assemble(printable(words) + cancelled, (f" {printable(working.uid)}", "dim"))
        )


def regulator_lines(view: AreaView, now: datetime, colours: Colours) -> Iterator[Line]:
    """The trains reported in the last half hour, latest first."""
    for each in reversed(view.state.regulator.values()):
        if (now - each.time).total_seconds() < 1800:
            late = "" if each.late_seconds is None else f" {lateness(each.late_seconds)} "
            words = f"{clock_time(view, each.time)} {each.description:5} {each.event:6} "
            words += f"{each.location} "
            yield Line(
                Text.assemble(printable(words), (late, colours[lateness_colour(each.late_seconds)]))
            )
