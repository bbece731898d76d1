"""The console's lists about the timetable: one train, those expected, all, the regulator's."""

from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta
from typing import Final

from rich.text import Text

from describer.messages.api_responses import Expected
from describer.messages.record_text import lateness
from describer.messages.records import Occupant
from describer.messages.workings import Run, Working, call_events
from stepping_tables.files.text import printable
from tui.colours import Colours, lateness_colour
from tui.lists.lines import Line
from tui.model.area_view import AreaView

_TIME_WIDTH: Final = len("10:15½")
# An expected train is marked as overdue once it is this late.
_OVERDUE: Final = timedelta(minutes=1)
# How long a report stays in the regulator's list.
_REGULATOR_PERIOD: Final = timedelta(minutes=30)


def clock_time(view: AreaView, time: datetime | None) -> str:
    """A local time to the half minute, as a working timetable gives it, or as many spaces."""
    if time is None:
        return " " * _TIME_WIDTH
    local = view.local(time)
    return f"{local:%H:%M}{'½' if local.second >= 30 else ' '}"


def train_lines(
    view: AreaView, occupant: Occupant | None, now: datetime, colours: Colours
) -> Iterator[Line]:
    """How each train in the chosen berth is matched, with its times if it has a working."""
    if occupant is None:
        yield Line(Text("Choose a berth with a train in it."))
        return
    for train in occupant.trains:
        run = view.state.runs.get(train.train)
        name = f" {printable(train.description)} ", "bold"
        if run and run.working:
            late = run.late_at(now)
            badge = f" {lateness(late)} ", colours[lateness_colour(late)]
            yield Line(Text.assemble(name, badge, " ", printable(_summary(run.working))))
            yield from _call_lines(view, run, run.working, now)
        elif run and run.standing == "ambiguous":
            choice = f"could be {' or '.join(run.candidates)}. Ctrl+E to match it"
            yield Line(Text.assemble(name, printable(choice)))
        else:
            yield Line(Text.assemble(name, "is not matched to the timetable"))


def _summary(working: Working) -> str:
    """What kind of train a working is, its journey and its UID."""
    train_class = f"class {working.train_class}" if working.train_class else ""
    kind = " ".join(filter(None, [train_class, working.category]))
    facts = [kind, working.journey, working.uid]
    if working.cancelled:
        facts.append("CANCELLED")
    return ", ".join(filter(None, facts))


def _call_lines(view: AreaView, run: Run, working: Working, now: datetime) -> Iterator[Line]:
    """A table of booked, actual and expected times, from where the train was last reported."""
    yield Line(Text.assemble((f"{'':20}{'PLAT':5}{'BOOKED':16}{'ACTUAL':16}EXPECTED", "dim")))
    expected_times = run.expected(now)
    for index in range(run.current_call, len(working.calls)):
        call = working.calls[index]
        events = call_events(index)
        booked, actual, expected = (
            " ".join(clock_time(view, time_of(event)) for event in events)
            for time_of in (working.booked, run.actual_time, expected_times.get)
        )
        if call.passing:
            booked = "pass".rjust(_TIME_WIDTH) + booked[_TIME_WIDTH:]
        words = f" {call.title[:18]:19}{call.platform:5}{booked}   {actual}   {expected}"
        yield Line(Text(printable(words).rstrip()))


def expected_lines(view: AreaView, trains: Iterable[Expected], search: str) -> Iterator[Line]:
    """A line for each expected train, if it holds the text that is searched for."""
    for train in trains:
        platform = f" platform {train.platform}" if train.platform else ""
        overdue = ", overdue" if train.expected - train.booked >= _OVERDUE else ""
        words = f"{train.description:5} {train.location}{platform}{overdue}  ({train.journey})"
        if search.upper() in words.upper():
            yield Line(Text(printable(f"{clock_time(view, train.booked)} {words}")))


def working_lines(view: AreaView, workings: Iterable[Working]) -> Iterator[Line]:
    """A line for each working, with where and when it starts and ends."""
    for working in workings:
        times = [clock_time(view, time) for _, time in working.events()]
        words = f"{working.description:5} {times[0]} {working.journey} {times[-1]}"
        if working.cancelled:
            words += " CANCELLED"
        yield Line(Text.assemble(printable(words), (f" {printable(working.uid)}", "dim")))


def regulator_lines(view: AreaView, now: datetime, colours: Colours) -> Iterator[Line]:
    """The trains reported to the regulator in the last half hour, latest first."""
    for advice in reversed(view.state.regulator.values()):
        if now - advice.time >= _REGULATOR_PERIOD:
            continue
        time = clock_time(view, advice.time)
        words = f"{time} {advice.description:5} {advice.event:6} {advice.location} "
        late = advice.late_seconds
        badge = "" if late is None else f" {lateness(late)} "
        yield Line(Text.assemble(printable(words), (badge, colours[lateness_colour(late)])))
