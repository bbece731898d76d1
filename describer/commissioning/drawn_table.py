"""Drafts a table from a drawing: a step for each move, and the rows that platforms and ends need.

A move steps on its first track. Its route tells it from others, or else the lie of the points. If
another train could occupy that track with the points as they are, the signal must be off too.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Final, NamedTuple

from describer.commissioning.drafts import CLEAR_OUT, DraftRow, cell_name
from stepping_tables.berths import Berth
from stepping_tables.files.sheets import UNDECIDED
from stepping_tables.findings import some_of
from stepping_tables.plan.moves import Doubt, Move
from stepping_tables.plan.rails import Lie, is_named
from stepping_tables.plan.signalling import Signalling
from stepping_tables.plan.stands import Stand

EXIT_SECONDS: Final = 60  # how long an exit shows a train, if no track can say that it has gone


class DrawnTable(NamedTuple):
    """What a drawing comes to. A doubt about a row is in that row's notes as well."""

    rows: list[DraftRow]
    berths: list[Berth]
    doubts: list[Doubt]


def table_for(signalling: Signalling) -> DrawnTable:
    drafter = _Drafter(signalling)
    rows = drafter.rows()
    berths = _berths(signalling, rows)
    doubts = [*signalling.doubts, *drafter.doubts, *_unused_berths(signalling, rows)]
    doubts += _shared_tracks(signalling)
    return DrawnTable(rows, berths, sorted(set(doubts)))


class _Drafter:
    """Writes the rows, signal by signal."""

    def __init__(self, signalling: Signalling) -> None:
        self._signalling = signalling
        self.doubts: list[Doubt] = []

    def rows(self) -> list[DraftRow]:
        signalling = self._signalling
        rows: list[DraftRow] = []
        for stand in signalling.stands.by_signal.values():
            rows += self._ripples(stand)
            for move in signalling.moves_from(stand):
                rows += self._steps(stand, move)
                rows += filter(None, [self._clear_out(move)])
        return _merged([row for row in rows if row.source != row.target])

    def _ripples(self, stand: Stand) -> Iterator[DraftRow]:
        """Along a permissive platform, and to this end of a both-way one as its signal clears."""
        yield from (DraftRow(*pair) for pair in pairwise(stand.filling_order[::-1]))
        signalling = self._signalling
        other = signalling.stands.other_end(stand)
        if other and signalling.tells_direction(stand):
            when = [f"SIGNAL {cell_name('signal', stand.signal)} OFF"]
            if other.signal in signalling.ways_in and is_named(other.track):
                when.append(_occupied(other.track))  # or it could take one that is still to come
            yield DraftRow(other.berths[0], stand.berths[0], when=" AND ".join(when))

    def _steps(self, stand: Stand, move: Move) -> Iterator[DraftRow]:
        """A move's step, from each berth that its train could be in."""
        signalling = self._signalling
        step = self._step(stand, move)
        is_unsure = not signalling.tells_direction(stand)
        rivals = signalling.rival_berths(move) if is_unsure else []
        turnings = signalling.turnings(stand)
        # With no signal to go by, any train on a shared line could fire it.
        is_shared = bool(turnings) or (is_unsure and signalling.shares_track(move))

        def row_from(berth: str, clear: Sequence[str], *, is_only_one: bool) -> DraftRow:
            when = [] if is_only_one else [_berth_is(berth, "BUSY")]
            when += [_berth_is(other, "CLEAR") for other in dict.fromkeys(clear) if other != berth]
            if berth in rivals and is_named(stand.track):
                when.append(_occupied(stand.track))  # or it could be a train on its way in
            return replace(step, source=berth, when=" AND ".join(when))

        # Trains leave a dead end last in, first out. Elsewhere they ripple up to the signal.
        berths = stand.berths if stand.starts_at == "buffer" else stand.berths[:1]
        for place, berth in enumerate(berths, 1):
            yield row_from(
                berth, berths[:place], is_only_one=place == len(berths) and not is_shared
            )
        # Nothing shows that a train has turned back until it goes, so the others are ruled out.
        for turning in turnings:
            if signalling.can_turn(turning, move):
                row = row_from(turning.berth, [stand.berths[0], *rivals], is_only_one=False)
                row.points = " & ".join(filter(None, [_points_cell(turning.lies), row.points]))
                yield row

    def _step(self, stand: Stand, move: Move) -> DraftRow:
        signalling = self._signalling
        row = DraftRow(move.source, move.target)
        signal = cell_name("signal", stand.signal)
        if move.is_by_route:
            row.route = " OR ".join(cell_name("route", route) for route in move.routes)
        else:
            row.points = _points_cell(signalling.telling_lies(move))
        if track := signalling.step_track(move):
            row.track = cell_name("track", track)
            if signalling.needs_signal(move):
                row.signal = signal
        elif stand.post.is_board:
            self._flag(row, stand, "has no track circuit to step it, so it is left out")
            row.in_force = False
        else:
            row.signal = f"{signal} ON"
            self._flag(
                row, stand, "has no track circuit to step it, so it steps as the signal goes on"
            )
        return row

    def _clear_out(self, move: Move) -> DraftRow | None:
        """At an edge, or a dead end with no signal out, a description goes when its train does."""
        if move.end or move.way_back or not move.tracks or not is_named(move.tracks[-1]):
            return None
        return DraftRow(move.target, CLEAR_OUT, f"{cell_name('track', move.tracks[-1])} CLEAR")

    def _flag(self, row: DraftRow, stand: Stand, words: str) -> None:
        row.remarks["notes"] = f"{words} {UNDECIDED}"
        line = self._signalling.drawing.lines[stand.post.y]
        self.doubts.append(Doubt(line, f"the move from {stand.signal} to {row.target} {words}"))


def _points_cell(lies: Iterable[Lie]) -> str:
    named = {cell_name("points", lie.points): lie.lie.upper() for lie in lies}
    return " & ".join(n + (lie[0] if n.isdecimal() else f" {lie}") for n, lie in named.items())


def _berth_is(berth: str, state: str) -> str:
    return f"BERTH {cell_name('berth', berth)} {state}"


def _occupied(track: str) -> str:
    return f"TRACK {cell_name('track', track)} OCCUPIED"


def _merged(rows: list[DraftRow]) -> list[DraftRow]:
    """Makes one row of those that are the same, or that differ only in their routes."""
    merged: dict[object, DraftRow] = {}
    for row in rows:
        key = row.source, row.target, row.track, row.signal, row.points, row.when, bool(row.route)
        kept = merged.setdefault(key, row)
        if kept.route != row.route:
            kept.route = f"{kept.route} OR {row.route}"
    return list(merged.values())


def _berths(signalling: Signalling, rows: list[DraftRow]) -> list[Berth]:
    """Every berth that is drawn or used, with its role."""
    stands = signalling.stands
    stepped_into = {row.target for row in rows}
    left = {row.source for row in rows}
    queues = {w.berth for w in signalling.drawing.diagram.windows if w.position > 1}
    entries = queues | {move.target for move in signalling.ways_in.values()} | left - stepped_into
    exits = {move.target for move in signalling.moves if not move.end} - left
    exits |= {move.target for move in signalling.moves if move.ends_at == "edge"}
    at_signals = (berth for stand in stands.by_signal.values() for berth in stand.berths)
    names = dict.fromkeys([*at_signals, *(move.target for move in signalling.moves), *stands.drawn])
    return [
        Berth(name, role="exit", clear_seconds=None if name in left else EXIT_SECONDS)
        if name in exits - queues
        else Berth(name, role="entry" if name in entries else None)
        for name in names
    ]


def _shared_tracks(signalling: Signalling) -> Iterator[Doubt]:
    """Warns of a track that covers two lines, where only a board stands to say which is in use."""
    boards = defaultdict(list)
    for move in signalling.moves:
        assert move.start
        if move.start.post.is_board and not move.is_by_route and signalling.rivals_alongside(move):
            boards[signalling.step_track(move)].append(move.start.post)
    for track, posts in boards.items():
        names = some_of(list(dict.fromkeys(post.name for post in posts)))
        words = f"track {track} covers two lines, so a train on one can step a description at "
        yield Doubt(signalling.drawing.lines[posts[0].y], f"{words}{names}: divide the track")


def _unused_berths(signalling: Signalling, rows: list[DraftRow]) -> Iterator[Doubt]:
    used = {berth for row in rows for berth in (row.source, row.target)}
    drawing = signalling.drawing
    unused = {w.berth: drawing.lines[w.y] for w in drawing.diagram.windows if w.berth not in used}
    if unused:
        words = f"no signal leads to or from {some_of(list(unused))}: add the rows yourself"
        yield Doubt(min(unused.values()), words)
