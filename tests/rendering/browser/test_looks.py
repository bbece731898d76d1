"""A browser's looks, held against the console's panel under simulated trains."""

from contextlib import closing
from datetime import timedelta

import pytest

from db.database import Database
from db.journal import Journal
from describer import load_area
from describer.history.journal_reader import JournalReader
from describer.history.store import HistoryStore
from describer.messages.state import AreaState
from describer.messages.stream import AreaPlan
from describer.rendering.browser.drawing import RAILS
from describer.rendering.browser.looks import DrawnArea
from describer.rendering.browser.replay import reel
from drivers.simulator.faults import Faults
from tests.kit.areas import START
from tests.kit.simulated import store_simulation
from tui.model.area_view import AreaView, DrawOptions
from tui.panel.renderer import paint

pytestmark = pytest.mark.slow

PLAN = AreaPlan.of(load_area("demo"))
END = START + timedelta(minutes=30)


@pytest.fixture(scope="module")
def past(tmp_path_factory):
    folder = tmp_path_factory.mktemp("past")
    store_simulation(folder, f"{folder}/past.db", START, 0.5, Faults(late_train=0.5))
    with closing(Database(f"{folder}/past.db")) as database:
        yield JournalReader(HistoryStore(Journal(database)))


def test_every_piece_of_a_stroke_is_the_colour_that_the_console_paints_it(past):
    drawn, state, seen = DrawnArea(PLAN), AreaState(), set()
    for change in past.page("NT", seq=0).changes:
        for record in change.records:
            state.apply(record)
        rails = drawn.look(state, change.time).rails
        if change.seq % 5:
            continue
        rows = paint(AreaView(PLAN, state), DrawOptions(change.time)).rows
        for stroke, digit in zip(drawn.strokes, rails, strict=True):
            rail = RAILS[int(digit)].replace("aside", "unlit")
            pieces = [PLAN.diagram.pieces[index] for index in stroke.pieces]
            colours = {rows[piece.y][piece.x].colour for piece in pieces if not piece.points}
            on_show = {colour for colour in colours if colour.startswith("track_")}
            assert on_show <= {f"track_{rail}"}
            seen |= on_show
    assert seen >= {"track_clear", "track_route", "track_occupied", "track_unlit"}


@pytest.mark.parametrize("seconds", [7, 75])
def test_reels_follow_on_to_the_present_and_each_frame_is_the_look_at_its_time(
    past, seconds, monkeypatch
):
    monkeypatch.setattr("describer.history.journal_reader.PAGE_ENTRIES", 100)
    drawn, at, frames = DrawnArea(PLAN), START - timedelta(days=1), []
    while at < END:
        made = reel(drawn, past.page("NT", at), at, timedelta(seconds=seconds), END)
        assert made.until > at
        frames, at = frames + made.frames, made.until
    assert frames[0].time >= START
    assert len(frames) > 20
    for frame in frames[:: len(frames) // 10]:
        assert frame.look == DrawnArea(PLAN).look(past.page("NT", frame.time).state, frame.time)
