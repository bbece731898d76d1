"""Set-up for the tests of links."""

from functools import partial

import pytest

from tests.kit.boxes import start_box


@pytest.fixture
def run_box(run_service, tmp_path):
    return partial(start_box, run_service, tmp_path)
