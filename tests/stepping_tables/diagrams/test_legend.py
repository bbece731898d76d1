import pytest
from hypothesis import given
from hypothesis import strategies as st

from stepping_tables.diagrams.legend import Legend, ListedPlace, ListedRoute, read_legend_line
from stepping_tables.findings import FileReport
from tests.kit.drawings import built, sound

PICTURE = r"""
  S105>  (210)     S109>
-ALPHA:-AB-+-:-BRAVO---:-
            \
             -:-SIDING-[YARD]|
""".lstrip("\n")
SENTENCES = [
    "route 5B from S105 to S109 via 210N",
    'place MID "Midford" platform 1 on BRAVO',
    "automatic signals",
]


def read(*sentences):
    legend, report = Legend(), FileReport("diagram.txt", [])
    taken = [read_legend_line(row, line, legend, report) for line, row in enumerate(sentences, 1)]
    return legend, report.findings, taken


@pytest.mark.parametrize(
    ("sentence", "name", "route"),
    [
        ("route 77 from 5", "77", ("5",)),
        ("  Route 5b (m)  FROM 05 To 9", "5B(M)", ("5", "9")),
        (
            "route A from 5 to 9 via 21R, 22 n",
            "A",
            ("5", "9", (("21", "reverse"), ("22", "normal"))),
        ),
        ("route {to from} from {a to b} to {via 1}", "TO FROM", ("A TO B", "VIA 1")),
        (
            "route A from 5 to 9 via {Up N}R 2NN",
            "A",
            ("5", "9", (("UP N", "reverse"), ("2N", "normal"))),
        ),
    ],
)
def test_a_route_is_read(sentence, name, route):
    assert read(sentence) == (Legend(routes={name: ListedRoute(1, *route)}), [], [True])


@pytest.mark.parametrize(
    ("sentence", "place"),
    [
        ("place mid on ab", ("MID", "", "", "AB")),
        (
            'place MID "Stow on Sea" platform 1a on {Up main}',
            ("MID", "Stow on Sea", "1A", "UP MAIN"),
        ),
    ],
)
def test_a_place_is_read(sentence, place):
    assert read(sentence) == (Legend(places=[ListedPlace(1, *place)]), [], [True])


def test_signals_are_automatic_only_if_that_is_said():
    assert [read(row)[0].automatic_signals for row in ("Automatic  signals", "")] == [True, False]


@pytest.mark.parametrize("row", ["-ROUTE-:-A-", '"route 1 from 2"', "route", ""])
def test_a_row_of_the_picture_is_no_sentence(row):
    assert read(row) == (Legend(), [], [False])


@pytest.mark.parametrize(
    ("sentence", "cause"),
    [
        ("route 5B to 9", "column 1: write a route like this"),
        ("  place MID", "column 3: write a place like this"),
        ("route A from 5 to 9 via 21R 22", "column 29: '22' is not points with a lie"),
        (f"route {'A' * 65} from 5", "is not an input name"),
    ],
)
def test_a_sentence_that_is_wrong_is_refused_whole(sentence, cause):
    legend, [finding], _ = read(sentence)
    assert legend == Legend()
    assert finding.severity == "error" and cause in finding.cause


def test_a_route_that_is_listed_differently_twice_is_warned_of_and_the_last_is_used():
    legend, [finding], _ = read(*["route A from 5 to 7"] * 2, "route A from 5 to 9")
    assert (finding.severity, finding.line, legend.routes["A"].end) == ("warning", 3, "9")
    assert "listed differently on line 2" in finding.cause


@pytest.mark.parametrize("end", ["S109", "YARD", "yard", "SIDING"])
def test_a_route_may_end_at_a_signal_a_berth_or_a_track(end):
    assert sound(f"{PICTURE}route A from S105 to {end} via 210R").routes["A"].signal == "S105"


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("S105", "S15", "signal S15 is not in the picture (did you mean S105?)"),
        ("S109", "S19", "berth or track S19 is not in the picture (did you mean S109?)"),
        ("210", "21", "points 21 is not in the picture (did you mean 210?)"),
        ("BRAVO", "brvo", "track BRVO is not in the picture (did you mean BRAVO?)"),
    ],
)
def test_an_unknown_name_is_reported_once_and_pointed_at(old, new, cause):
    sentences = "\n".join([*SENTENCES, SENTENCES[0].replace("5B", "5C")]).replace(old, new)
    [finding] = built(PICTURE + sentences)[1]
    line, caret = finding.excerpt.split("\n")
    assert finding.severity == "error" and finding.cause.endswith(cause)
    assert line[len(caret) - 1 :].startswith(new)


def test_a_signal_that_could_not_be_read_is_not_also_missed_by_its_routes():
    assert len(built(PICTURE.replace("S105>", "S105 ") + SENTENCES[0])[1]) == 1


def test_sentences_and_comments_take_no_row_even_after_the_last_that_is_allowed():
    assert sound(f"{SENTENCES[2]}\n" + "-\n" * 1000 + f"; note\n{SENTENCES[2]}").height == 1000


WORDS = ["route", "place", "from", "to", "via", "on", "platform", *'{}"RN1, ', "\x1b", "é", "²"]


@given(
    sentence=st.sampled_from(SENTENCES),
    edits=st.lists(st.tuples(st.integers(0, 40), st.integers(0, 6), st.sampled_from(WORDS))),
)
def test_a_damaged_sentence_is_read_whole_or_not_at_all(sentence, edits):
    for at, cut, word in edits:
        sentence = sentence[:at] + word + sentence[at + cut :]
    legend, findings, [taken] = read(sentence)
    assert (legend != Legend()) + len(findings) == taken
    assert all(text.isprintable() for place in legend.places for text in place[1:])
    assert all(line.isprintable() for each in built(PICTURE + sentence)[1] for line in each.lines())


@given(st.text(max_size=60), st.sampled_from(["route ", "route A from 1 to 2 via ", "place "]))
def test_any_words_after_the_first_are_read_or_refused(words, start):
    legend, findings, [taken] = read(start + words)
    assert (legend != Legend()) + len(findings) == taken
