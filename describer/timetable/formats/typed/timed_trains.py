"""Gives each train that a sheet holds its description and its times."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Final

from describer.timetable.formats.typed import clocks
from describer.timetable.formats.typed.descriptions import Descriptions, split_description
from describer.timetable.formats.typed.stops import stop_of, timings_of
from describer.timetable.formats.typed.trains import MARK, Entry, EntryError, TypedCall, TypedTrain
from describer.timetable.schedules import Stop, hhmm, past_midnight
from stepping_tables.findings import FileReport

# A longer wait between two times is more likely a slip, or a number that is no time.
_LONGEST_STEP_HOURS: Final = 6
_TO_BE_SURE: Final = "to be sure, add am or pm, or use the 24-hour clock"


@dataclass
class TimedTrain:
    """A train, with the times of those of its calls that could be read."""

    typed: TypedTrain
    description: str
    calls: list[tuple[TypedCall, list[clocks.Timing]]] = field(default_factory=list)
    stops: list[Stop] = field(default_factory=list)
    first_written: int = 0  # its first time as written, which its UID goes by

    @property
    def timings(self) -> list[clocks.Timing]:
        return [timing for _, timings in self.calls for timing in timings]

    @property
    def times(self) -> list[tuple[int, int]]:
        """The times of its stops in order, each with its line."""
        return [
            (time, call.line)
            for stop, (call, _) in zip(self.stops, self.calls, strict=True)
            for time in (stop.arrive, stop.passing, stop.depart)
            if time is not None
        ]


class TrainTimer:
    """Times all of one file's trains together, as one train's cells explain another's."""

    def __init__(
        self, trains: Sequence[TypedTrain], report: FileReport, warn: Callable[[int, str], None]
    ) -> None:
        self._trains = trains
        self._report = report
        self._warn = warn
        for train in trains:
            self._take_notes_from_description(train)
        self.descriptions = Descriptions((train.description for train in trains), warn)

    def timed(self) -> Iterator[TimedTrain]:
        """Yields the trains whose stops can be made, and reports the rest."""
        trains = list(self._with_cells_read())
        timings = [timing for train in trains for timing in train.timings]
        styles = clocks.styles_of(timings)
        # Where one time is plainly on a 24-hour clock, no train is moved to the afternoon.
        may_be_12_hour = all(timing.cell.clock != 24 for timing in timings)
        last_starts: dict[object, int] = {}
        for train in trains:
            try:
                if timings := train.timings:
                    clocks.choose_readings(timings, styles)
                    train.first_written = timings[0].seconds
                    last_start = last_starts.get(train.typed.table, 0)
                    self._set_clock(train, last_start if may_be_12_hour else None)
                    last_starts[train.typed.table] = timings[0].seconds
                self._make_stops(train)
            except EntryError as error:
                self._report.error(error.line, train.typed.about(error))
            else:
                yield train

    def _take_notes_from_description(self, train: TypedTrain) -> None:
        whole = train.description
        train.description, note = split_description(whole, train.footnotes, train.line)
        named = train.description[3:] and train.footnotes.meaning(train.description, train.line)
        train.facts += [Entry(train.line, MARK, text) for text in (note, named) if text]
        if train.in_grid and train.description.endswith("*"):
            self._warn(train.line, f"{whole} has no footnote, so the * is in its description")

    def _with_cells_read(self) -> Iterator[TimedTrain]:
        for train in self._trains:
            try:
                timed = TimedTrain(train, self.descriptions.spelt(train.description, train.line))
            except ValueError as error:
                self._report.error(train.line, str(error))
                continue
            for call in train.calls:
                try:
                    timed.calls.append((call, timings_of(train, call)))
                except EntryError as error:
                    self._report.error(error.line, train.about(error))
            yield timed

    def _set_clock(self, train: TimedTrain, last_start: int | None) -> None:
        """`last_start` is that of the train before, or None if the clock is a 24-hour one."""
        timings, line = train.timings, train.typed.line
        moved = clocks.carry_past_noon(timings)
        if last_start is not None:
            follows = clocks.follows_in_afternoon(timings, last_start)
            if follows and train.typed.in_grid:  # a list's trains need not be in order
                moved = True
                for timing in timings:
                    timing.seconds += clocks.HALF_DAY
            elif follows or clocks.is_before_dawn(timings):
                self._warn(line, f"{train.description} is read as in the morning: {_TO_BE_SURE}")
        if moved:
            self._warn(line, f"some times are taken to be pm: {_TO_BE_SURE}")

    def _make_stops(self, train: TimedTrain) -> None:
        typed = train.typed
        if len(typed.calls) < 2:
            raise EntryError(typed.line, f"{train.description} has only one call")
        ends = {id(typed.calls[0]): "depart", id(typed.calls[-1]): "arrive"}
        train.stops = past_midnight(
            stop_of(call, timings, ends.get(id(call)), self.descriptions.spelt)
            for call, timings in train.calls
        )
        for (earlier, _), (later, line) in pairwise(train.times):
            # In a grid, times out of order may mean that its shape has been misread.
            if later < earlier and typed.in_grid:
                raise EntryError(
                    line,
                    f"its times go backwards, from {hhmm(earlier)} to {hhmm(later)}: mend the "
                    "time, or if it runs up the page put Read up over the table",
                )
            if later < earlier:
                self._report.warning(typed.line, f"{train.description}'s times go backwards")
                return
            if later - earlier > _LONGEST_STEP_HOURS * 3600:
                cause = f"has over {_LONGEST_STEP_HOURS} hours between two of its times"
                self._warn(line, f"{train.description} {cause}")
