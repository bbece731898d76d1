"""Recognising and unpacking a file."""

import gzip

import pytest

from describer import AreaError
from describer.timetable.formats import detection
from tests.kit.timetables import (
    cif,
    train,
    zipped,
)

ONE = cif(train("A00001"))


@pytest.mark.parametrize(
    "bad", [gzip.compress(ONE.encode())[:-12], "A shopping list", b"PK\x03\x04", ""]
)
def test_all_or_nothing(shelf, bad):
    shelf.load(ONE)
    with pytest.raises(AreaError, match="file1: error"):
        shelf.load(cif(train("A00002", description="2B02"), this="NEW"), bad)
    assert shelf.descriptions() == ["1A23"]


def test_a_zip_of_several_timetables_is_refused(shelf):
    with pytest.raises(AreaError, match="just one timetable"):
        shelf.load(zipped(a_cif=ONE, b_cif=ONE))


def test_a_file_that_unpacks_to_too_much_is_refused(shelf, monkeypatch):
    monkeypatch.setattr(detection, "MAX_UNPACKED_BYTES", len(ONE) - 1)
    with pytest.raises(AreaError, match="unpacks to more than"):
        shelf.load(gzip.compress(ONE.encode()))
