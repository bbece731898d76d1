"""Says why no train could make a row's step, if none could."""

from stepping_tables.checks.berth_ways import Search
from stepping_tables.checks.rows_on_plan import Firing, RowsOnPlan, follows_a_train, is_triggered
from stepping_tables.diagrams.model import Heading
from stepping_tables.findings import some_of
from stepping_tables.plan.moves import Move
from stepping_tables.steps.rows import Action, Row, tests_of


def is_impossible(plan: RowsOnPlan, row: Row) -> bool:
    """True if a row follows a train, and no train on the drawn lines could do as it says.

    Ripples, copies and transmissions may take a description anywhere, so they are never that.
    """
    extents = plan.ways.extents
    is_placed = row.source in extents and (row.target in extents or row.action is Action.CLEAR_OUT)
    if not (row.moves and is_placed and follows_a_train(row) and plan.firings(row)):
        return False
    moves = plan.moves_from(row.source)
    if plan.moves_stepped(row) or any(plan.way_taken(row, move) for move in moves):
        return False
    return not _any_way(plan, row) or all(_fault(plan, row, firing) for firing in plan.firings(row))


def why_impossible(plan: RowsOnPlan, row: Row) -> str:
    """The cause, for a row that is impossible."""
    return _fault(plan, row, plan.firings(row)[0]) if _any_way(plan, row) else _no_way(plan, row)


def _fault(plan: RowsOnPlan, row: Row, firing: Firing) -> str:
    """What is wrong with a row that makes no signalled move. It may make an unsignalled one."""
    if not (way := _any_way(plan, row, firing)):
        needs = [test.key for test in tests_of(row) if test.kind in ("route", "points")]
        return f"a train does not get there with {some_of(list(dict.fromkeys(needs)))} as it says"
    ways = plan.ways
    stands = ways.stands_of.get(row.source, [])
    behind = ways.tracks(ways.starts_from(row.source))
    is_leaving = bool(stands and row.target) and not ways.are_together(row.source, row.target)
    own = ways.extents[row.source] if is_leaving else frozenset()
    if not is_triggered(firing, ways.tracks(at for at in way if at.piece not in own), behind):
        tracks = sorted(firing.occupied or firing.cleared)
        where = "behind the signal" if behind.issuperset(tracks) else "not on its way"
        return f"track {some_of(tracks)} is {where}"
    if not plan.has_own_signal(firing, way, stands):
        return f"it waits for signal {some_of(sorted(firing.signals))}, which is for another line"
    if is_leaving and (rival := _rival(plan, row, firing)):
        tracks = sorted(firing.occupied)
        return f"it would fire as trains from signal {rival.signal} occupy {some_of(tracks)}"
    return ""


def _any_way(plan: RowsOnPlan, row: Row, firing: Firing | None = None) -> set[Heading]:
    """The rails between a row's berths, signalled or not, with the points as `firing` has them."""
    ways = plan.ways
    search = Search(ways.starts_from(row.source))
    lies = firing.lies if firing else frozenset()
    if not row.target or ways.are_together(row.source, row.target):
        return set(ways.reach(search))
    if ways.leads_to(search, row.target):
        return ways.way(search._replace(lies=lies), row.target)
    # The points may be moved while a train reverses, so they say nothing of such a way.
    return ways.way(search._replace(may_reverse=True), row.target)


def _no_way(plan: RowsOnPlan, row: Row) -> str:
    ways = plan.ways
    search = Search(ways.starts_from(row.source))
    if way := ways.way(search._replace(passes_signals=True), row.target):
        reached = sorted(way & ways.reach(search).keys())
        for stand in filter(None, map(plan.signalling.stands.at, reached)):
            if row.source not in stand.berths and stand.berths[0] in plan.rows_from:
                return f"it skips {stand.berths[0]}, which has steps of its own"
    return "no line leads there"


def _rival(plan: RowsOnPlan, row: Row, firing: Firing) -> Move | None:
    """A move from another signal, which an unsignalled row has nothing to tell itself from."""
    if any(test.kind not in ("track", "points") for test in tests_of(row)) or not firing.occupied:
        return None
    if len({test.name for test in tests_of(row) if test.kind == "track"}) > 1:
        return None
    lies = dict(firing.lies)
    own = plan.moves_from(row.source)
    rivals = (
        move
        for move in plan.signalling.moves
        if move not in own
        and not firing.occupied.isdisjoint(move.tracks)
        and all(lies.get(lie.points, lie.lie) == lie.lie for lie in move.lies)
    )
    return next(rivals, None)
