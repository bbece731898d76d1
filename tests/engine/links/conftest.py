"""Set-up for the tests of two linked boxes."""

import pytest

from tests.kit.linked import LinkedBox


@pytest.fixture
def west(tmp_path):
    return LinkedBox(tmp_path, "W")


@pytest.fixture
def east(tmp_path):
    return LinkedBox(tmp_path, "E")
