"""A service of two areas, NT and EA, in the test's own process."""

from contextlib import closing

import pytest

from db.accounts import Accounts
from db.database import Database
from tests.kit.areas import write_area
from tests.kit.processes import http_client


@pytest.fixture
def site(run_service, tmp_path):
    """It also has its `accounts`, and a `stranger`: an HTTP client with no token."""
    steps = "1,2,KA\n2,3,KB"
    service = run_service(*(write_area(tmp_path / n, steps, area_id=n) for n in ("NT", "EA")))
    with closing(Database(service.db)) as database, http_client(service.url) as service.stranger:
        service.accounts = Accounts(database)
        yield service
