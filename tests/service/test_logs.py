"""What the service leaves out of its log."""

import asyncio
import logging


def test_a_job_that_is_cut_short_logs_no_traceback_and_one_that_fails_does(run_service, caplog):
    run_service("tutorial")
    jobs = logging.getLogger("apscheduler.executors.default")
    jobs.error("cut short", exc_info=asyncio.CancelledError())
    jobs.error("failed", exc_info=ValueError())
    logged = [record.getMessage() for record in caplog.records if record.exc_info]
    caplog.clear()
    assert logged == ["failed"]
