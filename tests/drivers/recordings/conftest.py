import pytest

from tests.kit.areas import write_area
from tests.kit.recordings import LogPlayer

STEPS = "1,2,A\n2,3,B\n3,CLEAR OUT,B CLEAR"
MAP = "address,bit,kind,name\n0A,0,track,A\n0A,7,signal,5\n0B,0,track,B\n0C,1,track,B\n"


@pytest.fixture
def play(tmp_path):
    folder = write_area(tmp_path / "nt", STEPS, toml='inputs.map = "m.csv"', m_csv=MAP)
    return LogPlayer(tmp_path / "log", folder)
