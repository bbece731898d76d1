"""The service's log, on standard error."""

import asyncio
import json
import logging
from datetime import UTC, datetime


class _JsonLines(logging.Formatter):
    """Formats each log record as one JSON object."""

    def format(self, record: logging.LogRecord) -> str:
        fields = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "source": record.name,
            "message": record.getMessage(),
        }
        if record.exc_info:
            fields["fault"] = self.formatException(record.exc_info)
        return json.dumps(fields)


def start_logging(*, as_json: bool) -> None:
    """Logs our own messages from INFO up, and those of libraries from WARNING up."""
    handler = logging.StreamHandler()
    plain = logging.Formatter("%(asctime)s %(levelname)s %(message)s")
    handler.setFormatter(_JsonLines() if as_json else plain)
    logging.basicConfig(handlers=[handler], level=logging.WARNING)
    logging.getLogger("describer").setLevel(logging.INFO)
    # These give a traceback for each connection that a failed database leaves behind.
    logging.getLogger("sqlalchemy.pool").setLevel(logging.CRITICAL)
    logging.getLogger("psycopg").setLevel(logging.CRITICAL)


def is_not_a_cancellation(record: logging.LogRecord) -> bool:
    """False of the traceback of a job that was only cut short as the service stopped."""
    return not (record.exc_info and isinstance(record.exc_info[1], asyncio.CancelledError))
