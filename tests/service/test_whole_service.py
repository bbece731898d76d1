"""Two linked boxes under trains and faults. `benchmarks.whole_service` runs many more seeds."""

import pytest

from benchmarks.whole_service.faults import FAULTS
from benchmarks.whole_service.run import run

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("seed", range(4))
def test_every_description_is_with_its_train_or_named_in_an_alarm(tmp_path, seed):
    result = run(seed, tmp_path)
    assert result.failures == []
    assert len(result.faults) >= len(FAULTS) - 2
    assert result.descriptions["right"] > result.descriptions["named"] > 0


def test_lost_answers_and_reloads_put_no_description_wrong_at_all(tmp_path):
    result = run(0, tmp_path, ["lost_answers", "renamed_link"])
    assert (result.failures, result.repeats > 10) == ([], True)
    assert result.descriptions["right"] > 50


def test_a_seed_always_gives_the_same_run(tmp_path):
    assert run(9, tmp_path / "first") == run(9, tmp_path / "second")


@pytest.mark.parametrize(
    ("safeguard", "fault"),
    [
        ("describer.service.requests._earlier_answer", "lost_answers"),
        ("describer.engine.tracking.tracker.Tracker._look", "kill"),
    ],
)
def test_it_finds_a_safeguard_that_has_been_taken_away(tmp_path, monkeypatch, safeguard, fault):
    does_nothing = {"lost_answers": lambda *_: None, "kill": lambda _, __, firings, **___: firings}
    monkeypatch.setattr(safeguard, does_nothing[fault])
    assert any("no alarm names" in failure for failure in run(0, tmp_path, [fault]).failures)
