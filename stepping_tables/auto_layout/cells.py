"""Makes the text of one section: its rails and berths, and what stands above and below them."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Final

from stepping_tables.auto_layout.directions import Directions
from stepping_tables.auto_layout.sections import Section
from stepping_tables.auto_layout.survey import Survey
from stepping_tables.berths import DISPLAYED_APPROACHES
from stepping_tables.diagrams.model import Side
from stepping_tables.diagrams.spelling import connector_mark, connector_name, in_picture
from stepping_tables.names import input_name

_ARROWS: Final = {"left": "<", "right": ">"}
_DESCRIPTION_LENGTH: Final = 4
_PLATFORM_NUMBER: Final = re.compile(r"[A-Za-z0-9]{1,3}")


@dataclass(frozen=True)
class Cell:
    """What is drawn for a section. Signals stand at its ends, on the driver's left."""

    rails: str
    left_signal: str = ""
    right_signal: str = ""
    queue: str = ""  # the windows of the trains that wait behind an entry
    platform: str | None = None
    end: str = ""  # what it ends in, if the line goes no further
    # How many columns of its rails are beyond each signal.
    left_tail: int = 0
    right_tail: int = 0

    @property
    def width(self) -> int:
        return len(self.rails)

    @property
    def has_window(self) -> bool:
        return "[" in self.rails

    def ended(self, on_left: bool, on_right: bool) -> "Cell":
        """The same, with an arrow or a buffer stop on each side where its line stops."""
        if not self.end:
            return self
        left, right = f"{self.end}-" * on_left, f"-{self.end}" * on_right
        rails = left + self.rails + right
        return replace(self, rails=rails, left_tail=len(left), right_tail=len(right))


def connector_cell(number: int, side: Side) -> Cell:
    """The end of a line that goes on elsewhere, on the side that is given."""
    mark = connector_mark(connector_name(number))
    return Cell(f"{mark}-" if side == "left" else f"-{mark}")


class Cells:
    """Makes the cells of one area, and sees that no signal is drawn twice."""

    def __init__(self, survey: Survey, directions: Directions) -> None:
        self._survey = survey
        self._facings = directions.berths
        self.signal_of: dict[str, str] = {}  # the one that each berth's trains leave by
        self._drawn: set[str] = set()
        self._named = {step.signal for step in survey.steps}

    def of(self, section: Section) -> Cell:
        if section.connector:
            return connector_cell(*section.connector)
        leftward = self._from_the_front(section, "left")
        rightward = self._from_the_front(section, "right")
        left, right = self._windows(leftward), self._windows(reversed(rightward))
        queue = "".join(self._queue(leftward)) + "".join(reversed([*self._queue(rightward)]))
        if not (section.traffic or section.track or queue or section.berths[1:]):
            return Cell(left + right or "-")  # a berth that is on no line
        left_signal, right_signal = (
            self._signal(leftward, section),
            self._signal(rightward, section),
        )
        arrow = _ARROWS[min(section.traffic)] if len(section.traffic) == 1 else ""
        middle = in_picture(section.track) if section.track else ""
        if not (left_signal or right_signal or middle):
            middle = arrow if left or right else ""
        between = "-" if section.track or not middle else ""
        rails = between.join(filter(None, (left, middle, right))) or "-"
        rails = f"{':' * bool(left_signal)}{rails}{':' * bool(right_signal)}"
        room = len(queue) + 3 * bool(queue) + max(len(left_signal), len(right_signal)) + 1
        if (short := room - len(rails)) > 0:
            # More rail goes behind the berth, which stays at its signal.
            at = len(rails) - bool(right_signal) if left else bool(left_signal)
            rails = rails[:at] + "-" * short + rails[at:]
        return Cell(
            rails,
            left_signal and f"<{left_signal}",
            right_signal and f"{right_signal}>",
            queue,
            self._platform(section),
            end=arrow or "|",
        )

    def _from_the_front(self, section: Section, side: Side) -> list[str]:
        """A section's berths that face one way. The first is the one that trains leave from."""
        facing = [name for name in section.berths if self._facings[name] == side]

        def steps_to_leave(name: str) -> tuple[bool, bool, str]:
            targets = {step.target for step in self._survey.steps_from[name]}
            return not targets.isdisjoint(facing), targets <= {*section.berths}, name

        return sorted(facing, key=steps_to_leave)

    def _windows(self, berths: Iterable[str]) -> str:
        shown = (name for name in berths if not self._survey.berths[name].blind)
        return "".join(f"[{name.center(_DESCRIPTION_LENGTH)}]" for name in shown)

    def _queue(self, berths: Iterable[str]) -> Iterator[str]:
        for berth in (self._survey.berths[name] for name in berths):
            if berth.role == "entry" and not berth.blind:
                name = berth.name.ljust(_DESCRIPTION_LENGTH - 2)
                yield from (f"[{name}:{n}]" for n in range(2, DISPLAYED_APPROACHES + 1))

    def _platform(self, section: Section) -> str | None:
        stops = (self._survey.stops.get(name) for name in section.berths)
        numbers = [stop.platform for stop in stops if stop and stop.platform is not None]
        if not numbers:
            return None
        return max(numbers) if _PLATFORM_NUMBER.fullmatch(max(numbers)) else ""

    def _signal(self, berths: list[str], section: Section) -> str:
        """The signal that some berths' trains leave by, or else a stop board named after one."""
        survey = self._survey
        steps = [step for name in berths for step in survey.steps_from[name]]
        leaving = [s for s in steps if s.target not in ("", *section.berths) and not s.times_seen]
        namesakes = [input_name(name) for name in berths]
        names = [step.signal for step in leaving if step.signal]
        names += [name for name in namesakes if name in survey.signals and name not in self._named]
        names += [name for s in leaving if (name := input_name(s.source)) not in survey.signals]
        names += [step.signal for step in steps if step.signal]
        name = next((name for name in names if name not in self._drawn), "")
        if not name:
            return ""
        self._drawn.add(name)
        self.signal_of |= dict.fromkeys(berths, name)
        return in_picture(name) if name in survey.signals else f"~{in_picture(name)}"
