import pytest

from benchmarks.link_faults import cross


@pytest.mark.parametrize("seed", [2, 3])
def test_descriptions_cross_a_bad_line_once_and_in_order(seed):
    crossing = cross(2000, seed)
    assert crossing.is_perfect
    assert [len(box.received) for box in crossing.boxes] == [1000, 1000]
    assert set(crossing.faults) == {
        "lost",
        "damaged",
        "doubled",
        "replayed",
        "delayed",
        "cut",
        "restarts",
    }
