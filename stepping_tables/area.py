"""A compiled area: its berths, its inputs, and an index from each to the rows that it can fire."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property

from stepping_tables.auto_layout.layout import Layout, lay_out
from stepping_tables.auto_layout.route_lines import with_routes_lit
from stepping_tables.auto_layout.survey import StepCounts, Survey, survey_steps, survey_table
from stepping_tables.berths import Berth
from stepping_tables.bit_maps import Bit
from stepping_tables.boundaries import Boundary, link_berths
from stepping_tables.diagrams.drawing import Drawing
from stepping_tables.diagrams.model import Diagram
from stepping_tables.names import key_of
from stepping_tables.plan.model import Plan
from stepping_tables.plan.signalling import Signalling
from stepping_tables.plan.undrawn_berths import with_berths_shown
from stepping_tables.reporting_points import ReportingPoint
from stepping_tables.settings.area_settings import DEFAULT_RECOVERY, Settings
from stepping_tables.steps.conditions import tests_in
from stepping_tables.steps.rows import Row, tests_of


class Area:
    """An area's files, checked and indexed, as `load_area` gives them.

    It never changes once it is made. The indexes lead from each input and berth to the rows that it
    can fire, so that the engine never searches the table. Only `id` and `name` are public.
    """

    def __init__(
        self,
        settings: Settings,
        rows: Iterable[Row] = (),
        listed_berths: Mapping[str, Berth] | None = None,
        bits: Iterable[Bit] = (),
        drawing: Drawing | None = None,
        reporting: Iterable[ReportingPoint] = (),
    ) -> None:
        self.reporting = tuple(reporting)
        self.settings = settings
        self.id = settings.id
        self.name = settings.name
        self.rows = tuple(rows)
        self.bits = tuple(bits)
        self.berths = dict(listed_berths or {})
        for name in self._named_berths():
            self.berths.setdefault(name, Berth(name))
        self.berths |= {b.name: b for b in link_berths(settings.links, self.rows, self.berths)}
        self.boundaries = {
            name: Boundary(link, self.rows, settings.description_pattern)
            for name, link in settings.links.items()
        }
        # The keys of the routes and points whose change can withdraw an early transmission.
        self.boundary_routes = {k for each in self.boundaries.values() for k in each.route_keys}
        # The key of every input that any of the files names.
        self.inputs = frozenset(
            [test.key for row in self.rows for test in tests_of(row) if test.kind != "berth"]
            + [key_of("track", name) for row in self.rows for name in row.over]
            + [bit.key for bit in self.bits]
            + [key for each in settings.derived for key in (each.key, *each.sources)]
            + [key for feed in settings.feeds for key in feed.named_inputs]
            + [key_of(kind, name) for kind, name in (drawing.diagram.inputs() if drawing else ())]
        )
        self.derived_keys = frozenset(each.key for each in settings.derived)
        self.drawing = drawing
        self.row_meaning = {row.meaning: row for row in self.rows}
        # Input key -> the rows whose trigger names it.
        tests = [(test, row) for row in self.rows for test in tests_in(row.trigger)]
        self.triggered_by = _index((test.key, row) for test, row in tests)
        # State, then input key -> the rows whose trigger tests for that input in that state.
        self.fired_on = {
            state: _index((test.key, row) for test, row in tests if test.state == state)
            for state in {test.state for test, _ in tests}
        }
        ripples = [row for row in self.rows if row.trigger is None]
        self.ripples_from = _index((row.source, row) for row in ripples)
        # Input or berth key -> the ripples that a change in it may let go.
        self.ripples_watching = _index((key, row) for row in ripples for key in _watched(row))

    @property
    def diagram(self) -> Diagram:
        """The drawn diagram, or else one laid out from the table.

        The second is made afresh each time, for it is several times the size of all the rest.
        """
        if self._drawn is None:
            return self.lay_out({}).diagram
        if self.is_drawn_for_the_panel_only:
            return with_routes_lit(self._drawn, self._table().steps)
        return self._drawn

    def lay_out(self, steps_seen: StepCounts) -> Layout:
        """A schematic from the table or, if the area follows, from the steps that it has seen."""
        if self.settings.follows:
            return lay_out(survey_steps(self.berths, steps_seen, self.reporting))
        return lay_out(self._table())

    @property
    def has_timetable_work(self) -> bool:
        """True if it has reporting points, timetabled entries or speed sections."""
        settings = self.settings
        return bool(self.reporting or settings.timetable.entries or settings.speed_sections)

    @property
    def is_drawn(self) -> bool:
        return self.drawing is not None

    @property
    def is_drawn_for_the_panel_only(self) -> bool:
        return self.drawing is not None and self.drawing.legend.panel_only

    @cached_property
    def signalling(self) -> Signalling | None:
        """The moves that the drawing allows. Of the other files it knows only berths' names."""
        if self.drawing is None or self.is_drawn_for_the_panel_only:
            return None
        return Signalling(self.drawing, self.berths)

    @cached_property
    def plan(self) -> Plan:
        """What lies next to what. It is made when it is first needed."""
        return Plan(
            self.rows, self.inputs, self._drawn if self.signalling else None, self.signalling
        )

    @cached_property
    def digest(self) -> str:
        """A short hash that changes whenever an edit could change how the area steps.

        It is stored in the journal, so the same files must give the same digest in every release.
        """
        settings = self.settings
        parts = [
            (settings.follows, float(settings.grace_seconds), float(settings.bob_seconds)),
            [row.meaning for row in self.rows],
            [(b.name, b.role, b.queue_size, b.clear_seconds) for b in self.berths.values()],
            sorted(self.inputs),
            [(each.key, str(each.when)) for each in settings.derived],
            [feed.name for feed in settings.feeds],
            [(link.name, link.optional) for link in settings.links.values()],
        ]
        if settings.recovery != DEFAULT_RECOVERY:
            parts.append([settings.recovery])
        return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]

    def has_berth(self, name: str) -> bool:
        """True if the area has this berth. One that follows has whichever it is told of."""
        return self.settings.follows or name in self.berths

    def with_settings(self, settings: Settings) -> "Area":
        """The same area under other settings."""
        return Area(settings, self.rows, self.berths, self.bits, self.drawing, self.reporting)

    def followed_as(self, area_id: str) -> "Area":
        """Makes one of the areas that `id = "*"` stands for."""
        own = [point for point in self.reporting if point.area == area_id]
        return Area(
            replace(self.settings, id=area_id, name=area_id, links={}, feeds=(), outputs={}),
            reporting=own,
        )

    @cached_property
    def _drawn(self) -> Diagram | None:
        """The drawing's diagram, with the berths added that it leaves out."""
        if self.drawing is None:
            return None
        drawn = {window.berth for window in self.drawing.diagram.windows}
        undrawn = {name for name, berth in self.berths.items() if not berth.blind} - drawn
        if undrawn and self.signalling:
            return with_berths_shown(self.signalling, undrawn)
        return self.drawing.diagram

    def _table(self) -> Survey:
        return survey_table(self.berths, self.rows, self.inputs, self.reporting)

    def _named_berths(self) -> Iterator[str]:
        for row in self.rows:
            yield row.source
            if row.local_target:
                yield row.local_target
            yield from (test.name for test in tests_in(row.guard) if test.kind == "berth")


def _watched(ripple: Row) -> Iterator[str]:
    """The keys of the berths and inputs in which a change could let a ripple go."""
    yield key_of("berth", ripple.source)
    if ripple.local_target:
        yield key_of("berth", ripple.local_target)
    yield from (test.key for test in tests_in(ripple.guard))


def _index(entries: Iterable[tuple[str, Row]]) -> dict[str, tuple[Row, ...]]:
    """Groups rows by key, each once and in the order given."""
    index: defaultdict[str, dict[Row, None]] = defaultdict(dict)
    for key, row in entries:
        index[key][row] = None
    return {key: tuple(rows) for key, rows in index.items()}
