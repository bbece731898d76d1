"""When a lease may be acted on, and when it may be taken."""

from contextlib import closing
from types import SimpleNamespace

import pytest
from msgspec.structs import replace

from db.database import Database, StorageError
from db.journal import Journal, JournalEntry
from db.leases import Lease, Leases, check_fences
from describer import Interpose
from describer.service import leadership
from tests.kit.areas import START
from tests.kit.processes import eventually


class Table:
    """NT's row in the table of leases, as one node sees it, with a clock that a test moves."""

    def __init__(self, holder):
        self.lease = Lease("NT", holder, fence=1, beat=0)
        self.connected = set()
        self.now = 100.0

    def renew(self):
        return {"NT": self.lease.fence} if self.lease.node == "us" else {}

    def read_all(self):
        return {"NT": self.lease}

    def others_connected(self):
        return self.connected

    def take(self, _seen):
        self.lease = self.lease._replace(node="us", fence=self.lease.fence + 1)

    def release(self, _areas):
        self.lease = self.lease._replace(node="")

    def close(self):
        pass


@pytest.fixture
def node_seeing(monkeypatch):
    def make(table):
        monkeypatch.setattr(leadership, "Leases", lambda _: table)
        monkeypatch.setattr(leadership, "monotonic", lambda: table.now)
        return leadership.LeasedLeadership(SimpleNamespace(node="us"), [("NT",)])

    return make


def holds_after(node, table, seconds):
    table.now += seconds
    node._round()
    return "NT" in node.held


def on_load(node):
    node._round()
    node.in_use |= node.held
    return node


@pytest.mark.parametrize(("connected", "seconds"), [(set(), 1.4), ({"them"}, 4)])
def test_a_lease_is_taken_once_it_has_stood_still(node_seeing, connected, seconds):
    node = node_seeing(table := Table("them"))
    table.connected = connected
    assert not holds_after(node, table, 0)
    table.lease = table.lease._replace(beat=1)
    assert not holds_after(node, table, 60), "it has been renewed"
    assert not holds_after(node, table, seconds - 0.01)
    assert holds_after(node, table, 0.02)


def test_a_holder_acts_for_1_2_s_after_a_renewal(node_seeing):
    node = on_load(node_seeing(table := Table("")))
    table.now += 1.19
    assert node.is_sure("NT")
    table.now += 0.02
    assert not node.is_sure("NT")


def test_a_lease_that_was_lost_and_taken_again_is_not_the_one_in_use(node_seeing):
    node = on_load(node_seeing(table := Table("")))
    table.take([])
    assert holds_after(node, table, 0)
    assert not node.is_sure("NT")


def test_leases_are_renewed_ten_times_a_second_until_the_engines_stall(node_seeing, monkeypatch):
    node = on_load(node_seeing(table := Table("")))
    began, renewals = table.now, []
    monkeypatch.setattr(table, "renew", lambda: renewals.append(table.now - began) or {"NT": 2})

    def wait(seconds):
        table.now += seconds

    node._stopping = SimpleNamespace(wait=wait, is_set=lambda: table.now > began + 3)
    node._keep_leases()
    assert renewals[:12] == pytest.approx([tenths / 10 for tenths in range(12)])
    assert renewals[-1] < 1.25


def test_a_lease_that_nobody_takes_at_a_hand_over_is_taken_back(node_seeing):
    node = on_load(node_seeing(table := Table("")))
    node.release(("NT",))
    assert not holds_after(node, table, 0)
    assert not holds_after(node, table, 2.9)
    assert holds_after(node, table, 0.2)


def test_a_deposed_node_cannot_write(postgresql):
    with closing(Database(postgresql)) as old, closing(Database(postgresql)) as new:
        with closing(Leases(old)) as ours, closing(Leases(new)) as theirs:
            ours.enrol(["NT"])
            ours.take([ours.read_all()["NT"]])
            seen = theirs.read_all()["NT"]
            fences = ours.renew()
            old.fence = lambda connection, _: check_fences(connection, fences)
            theirs.take([seen])
            assert theirs.renew() == {}, "it was renewed after it was seen"
            entry = JournalEntry("NT", 1, START, "test", Interpose("1", "1A23"), [])
            Journal(old).append([entry])
            theirs.take([theirs.read_all()["NT"]])
            assert (ours.renew(), theirs.renew()) == ({}, {"NT": fences["NT"] + 1})
        with pytest.raises(StorageError, match="another node has taken over NT"):
            Journal(old).append([replace(entry, seq=2)])


def test_a_node_that_has_handed_over_is_at_once_a_standby(postgresql, monkeypatch):
    monkeypatch.setattr(leadership, "HAND_OVER_SECONDS", 1000)
    with closing(Database(postgresql)) as ours, closing(Database(postgresql)) as theirs:
        first, second = (leadership.LeasedLeadership(db, [("NT",)]) for db in (ours, theirs))
        with first.running():
            eventually(lambda: first.held)
            with second.running():
                first.release(("NT",))
                eventually(lambda: second.held and first.is_held_elsewhere("NT"))
            eventually(lambda: first.held)
