"""Decides which steps show a track that trains enter from both ends."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

from stepping_tables.auto_layout.directions import Directions
from stepping_tables.auto_layout.survey import Step, Survey
from stepping_tables.diagrams.model import Side


def without_doubtful_tracks(
    survey: Survey, own_tracks: dict[str, str], directions: Directions
) -> tuple[Survey, Directions]:
    """Leaves each such track to the steps of one direction, unless it is plainly a single line.

    A table names only the first track of a route, so it does not say how the rest of a junction
    lies. Lines that were made to meet at that track would be tangled for nothing.
    """
    users: defaultdict[str, dict[Side, list[Step]]] = defaultdict(lambda: {"left": [], "right": []})
    pairs = set()
    for step in survey.steps:
        pairs |= set(pairwise((own_tracks.get(step.source), *step.tracks)))
        for track in step.tracks:
            users[track][directions.steps[step]].append(step)
    sure = {track for pair in pairs if pair[::-1] in pairs for track in pair}
    sure |= {track for step in survey.steps if step.has_every_track for track in step.tracks}
    doubtful = {
        (step, track)
        for track, by_side in users.items()
        if track not in sure
        for step in min(by_side.values(), key=len)
    }
    steps = {
        replace(step, tracks=tuple(t for t in step.tracks if (step, t) not in doubtful)): side
        for step, side in directions.steps.items()
    }
    return replace(survey, steps=list(steps)), Directions(steps, directions.berths)
