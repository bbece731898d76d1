"""Choosing between a node and its standby, with no network, on a clock that the test moves."""

import pytest

from describer.client import nodes
from describer.client.address import ServiceError


class FakeSite:
    """Node `a` is dead, and node `b` takes the load at a given time."""

    def __init__(self, monkeypatch, takes_over_at):
        self.now, self.asked = 0, []
        self._takes_over_at = takes_over_at
        monkeypatch.setattr(nodes, "monotonic", lambda: self.now)
        monkeypatch.setattr(nodes, "sleep", self._sleep)

    def _sleep(self, seconds):
        self.now += seconds

    def request(self, url, method, path, query, *, timeout_seconds):
        self.asked.append(url)
        if url == "a":
            raise ServiceError("cannot reach it")
        return (200 if self.now >= self._takes_over_at else 503), b""


def test_a_changeover_of_6_seconds_is_waited_for_and_the_new_node_is_then_asked_first(monkeypatch):
    site = FakeSite(monkeypatch, takes_over_at=6)
    finder = nodes.NodeFinder(site, ["a", "b"])
    assert finder.serving("NT") == ["b"]
    site.asked.clear()
    assert (finder.serving("NT"), site.asked) == (["b"], ["b"])


def test_it_gives_up_if_no_node_takes_the_load(monkeypatch):
    site = FakeSite(monkeypatch, takes_over_at=60)
    with pytest.raises(ServiceError, match="none of a, b is serving NT"):
        nodes.NodeFinder(site, ["a", "b"]).serving("NT")


def test_every_node_on_load_can_be_found_and_a_lone_one_is_not_asked(monkeypatch):
    site = FakeSite(monkeypatch, takes_over_at=0)
    assert (nodes.NodeFinder(site, ["a"]).serving("NT"), site.asked) == (["a"], [])
    assert nodes.NodeFinder(site, ["a", "b", "c"]).serving(None, every=True) == ["b", "c"]
