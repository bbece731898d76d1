import pytest

from tests.kit.bit_maps import MapReader


@pytest.fixture
def read(tmp_path):
    return MapReader(tmp_path / "map.txt")
