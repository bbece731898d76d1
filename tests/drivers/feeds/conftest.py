import pytest

from tests.kit.feeds import FeedBench, area_with_feeds


@pytest.fixture
def bench(tmp_path, monkeypatch):
    """Makes a `FeedBench` for an area with these feeds, which must share one connection."""

    def make(*feeds, **more):
        return FeedBench(area_with_feeds(tmp_path / "area", *feeds, **more), monkeypatch)

    return make
