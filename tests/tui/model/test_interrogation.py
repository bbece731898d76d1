from describer.messages import commands as c
from describer.messages.api_responses import NeighbourAnswer
from describer.messages.interrogation import Sighting
from describer.messages.state import Place
from tests.kit.consoles import view_of
from tui.model import selection
from tui.model.interrogation import answer, neighbours_answer, sightings


def test_a_neighbour_that_is_one_of_our_own_areas_adds_nothing():
    shown = [Sighting(area="EA", berth="0401", description="2B00")]
    answers = [NeighbourAnswer("EAST", True, 5, shown), NeighbourAnswer("WEST", False, 0, [])]
    assert neighbours_answer(answers, {"EA"}) == "WEST could not be asked"
    assert neighbours_answer(answers[:1], ()) == "2B00 is in EA 0401; EAST has 4 more"


def test_an_answer_says_where_each_train_is_and_how(box):
    b = box("1,2,A", berths_csv="berth,role\n1,entry")
    for command in (c.Queue("1", "1A01"), c.Queue("1", "1A02"), c.Hold("1"), c.Hold("2")):
        b.do(command)
    b.do(c.Attach("1", "0B01"))

    def ask(query):
        return answer(query, sightings(query, view_of(b), ()), "NT")

    assert ask("1A0?") == "1A01 is in 0001 with 0B01 (held); 1A02 is 2nd at 0001"
    assert ask("2") == "0002 is empty (held)"
    assert ask("9Z99") == "9Z99 is not in any berth"


def test_the_marks_follow_the_train_and_then_go(box, monkeypatch):
    b = box("1,2,A")
    b.put("1 1A01")
    monkeypatch.setattr(selection, "monotonic", lambda: 100)
    marks = selection.Selection()
    marks.point_at("1A01")
    b.see("track A occupied")
    assert marks.found(view_of(b)) == [Place("0002")]
    monkeypatch.setattr(selection, "monotonic", lambda: 115)
    assert marks.found(view_of(b)) == []
