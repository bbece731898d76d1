"""Another describer's steps, interposes and cancels."""

from functools import partial

import pytest

from describer.messages import records as r
from describer.messages.inputs import (
    ForeignCancel,
    ForeignInterpose,
    ForeignStep,
)
from tests.kit.areas import START
from tests.kit.engines import queue


@pytest.fixture
def b(box):
    return box(toml='mode = "follow"')


def test_following_mirrors_each_message(box):
    b = box(toml='mode = "follow"')
    assert b.do(ForeignStep("STIN", "A*12", "1a 3")) == ["1a 3 STIN>A*12"]
    assert b.do(ForeignInterpose("0002", "    ")) == ["     >0002"]
    assert b.do(ForeignCancel("0005", "2B02")) == ["2B02 0005>"]
    assert b.do(ForeignStep("0002", "COUT", "3C03")) == ["3C03 0002>COUT"]
    assert b.records[-1].vacated == "    "
    assert (b.berths, b.alarms) == ({"A*12": "1a 3"}, [])


def test_a_followed_train_keeps_its_number_and_what_it_replaces_is_recorded(b):
    b.do(ForeignInterpose("2", "2B02"))
    b.do(ForeignStep("STIN", "1", "1A01"))
    b.do(ForeignStep("1", "2", "1A01"))
    b.do(ForeignCancel("2", "1A01"))
    train = {"description": "1A01", "train": 2}
    assert b.records == [
        r.Interposed(START, "NT", "0002", "followed", description="2B02", train=1),
        r.Stepped(START, "NT", "STIN", "0001", "followed", appeared=True, **train),
        r.Stepped(START, "NT", "0001", "0002", "followed", replaced="2B02", **train),
        r.Cancelled(START, "NT", "0002", "followed", **train),
    ]


@pytest.mark.parametrize("outside", ["STIN", "COUT"])
def test_nothing_is_kept_outside(b, outside):
    assert b.do(ForeignInterpose(outside, "1A01")) == [f"1A01 >{outside}"]
    assert b.do(ForeignCancel("5", "1A02")) == ["1A02 0005>"]
    assert (b.berths, [record.cause for record in b.records]) == ({}, ["followed"] * 2)


def test_an_area_that_steps_takes_only_interposes_and_cancels_of_its_own_berths(box):
    b = box("STIN,2,A")
    assert b.do(ForeignInterpose("STIN", "1A01")) == ["1A01 >STIN"]
    for ignored in (
        ForeignStep("STIN", "2", "1A01"),
        ForeignInterpose("77", "1A02"),
        ForeignCancel("2", "1A02"),
    ):
        assert b.do(ignored) == []
    assert b.berths == {"STIN": "1A01"}
    assert b.do(ForeignCancel("STIN", "1A01")) == ["1A01 STIN>"]


def test_a_followed_step_moves_a_queue_up_and_times_an_exit(box):
    b = box(toml='mode = "follow"', berths_csv="berth,role,clear_seconds\n1,entry,\n2,exit,30")
    queue(b, "1A01", "1A02")
    assert b.do(ForeignStep("1", "2", "1A01")) == ["1A01 0001>0002", "1A02 >0001"]
    assert b.wait(30) == ["1A01 0002>"]


@pytest.mark.parametrize(
    "message", [partial(ForeignStep, "1", "2"), partial(ForeignInterpose, "2")]
)
def test_another_systems_description_may_have_32_characters(b, message):
    b.do(message("x" * 32))
    assert b.state.descriptions() == {"0002": "x" * 32}
    with pytest.raises(ValueError, match="is too long"):
        message("x" * 33)
