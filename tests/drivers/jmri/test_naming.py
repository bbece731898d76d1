from itertools import permutations

import pytest

from drivers.jmri.naming import Naming
from drivers.jmri.objects import JmriObject

SENSOR = JmriObject("sensor", "LS1", "A")
BLOCK = JmriObject("block", "IB1", "A", has_sensor=True)
MAST = JmriObject("signalMast", "IF1", "A")


@pytest.mark.parametrize(
    ("winner", "loser"),
    [
        (BLOCK, SENSOR),
        (SENSOR, BLOCK._replace(has_sensor=False)),
        (MAST, JmriObject("signalHead", "IH1", "A")),
        (SENSOR, JmriObject("block", "A", "Other", has_sensor=True)),
        (JmriObject("turnout", "LT9"), BLOCK),
    ],
    ids=["block", "block with no sensor", "mast", "user name", "map"],
)
def test_which_of_two_objects_has_a_name(winner, loser):
    for objects in permutations([winner, loser]):
        naming = Naming(objects, {"track A", "signal A"}, {"turnout/lt9": "track A"})
        assert (list(naming.keys), list(naming.unnamed)) == ([winner.id], [loser.id])
        assert naming.unnamed[loser.id] not in ("track A", "signal A")
        assert naming.rivals == {}


@pytest.mark.parametrize(("one", "other"), [("Up", "UP"), ("7", "007"), ("A (1)", "A(1)")])
def test_names_that_the_table_spells_alike_are_told_apart_only_by_the_map(one, other):
    objects = [JmriObject("sensor", "LS1", one), JmriObject("sensor", "LS2", other)]
    inputs = {"track UP", "track 7", "track A(1)"}
    naming = Naming(objects, inputs, {})
    [key] = naming.rivals
    assert (naming.supplier, set(naming.unnamed.values())) == ({}, {"track LS1", "track LS2"})
    assert Naming(objects, inputs, {"sensor/ls2": key}).supplier == {key: ("sensor", "LS2")}


def test_a_mapped_object_does_not_also_go_by_its_own_name():
    naming = Naming([SENSOR], {"track A", "route 1"}, {"sensor/a": "route 1"})
    assert naming.keys == {SENSOR.id: ["route 1"]}


def test_an_object_whose_names_no_table_can_spell_is_listed_and_can_be_mapped():
    mast = JmriObject("signalMast", f"IF$shsm:basic:two-searchlight({'Long' * 10})", "Two\x07")
    [listed] = Naming([mast], (), {}).unnamed.values()
    assert listed == f"signalmast/{mast.system_name}"
    assert Naming([mast], {"signal 1"}, {listed.lower(): "signal 1"}).keys == {
        mast.id: ["signal 1"]
    }
