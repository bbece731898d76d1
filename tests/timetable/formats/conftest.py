"""A place to load timetables into."""

import pytest

from tests.kit.timetables import open_shelf


@pytest.fixture
def shelf(tmp_path):
    with open_shelf(tmp_path) as opened:
        yield opened
