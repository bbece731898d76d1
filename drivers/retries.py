"""When a failed connection is tried again, and how its failure is put into words."""

import ssl
from typing import Final

from drivers.brokers.session import RefusedError
from stepping_tables.files.text import printable

_FIRST_WAIT_SECONDS: Final = 1
_LONGEST_WAIT_SECONDS: Final = 30


class Retries:
    """Paces the attempts of one feed or output, as Network Rail asks its users to.

    The wait doubles with each failure in a row. A refused login is not tried again at all, for
    that can get an account locked, until whoever puts it right clears `is_refused`.
    """

    def __init__(self) -> None:
        self.is_refused = False
        self._wait_seconds = _FIRST_WAIT_SECONDS

    def failed(self, error: Exception, lasted_seconds: float) -> float:
        """Notes how an attempt ended, and returns the least time to wait before the next."""
        self.is_refused = isinstance(error, RefusedError)
        if self.is_refused or lasted_seconds > _LONGEST_WAIT_SECONDS:
            self._wait_seconds = _FIRST_WAIT_SECONDS
        wait = self._wait_seconds
        self._wait_seconds = min(wait * 2, _LONGEST_WAIT_SECONDS)
        return wait


def reason_for(error: Exception) -> str:
    """Says why a connection failed, for an alarm."""
    match error:
        case RefusedError():
            reason = f"refused, so not tried again until a reload or restart: {error}"
        case ssl.SSLCertVerificationError():
            reason = f"its certificate is not trusted: {error.verify_message.rstrip('.')}"
        case ssl.SSLError():
            cause = (getattr(error, "reason", None) or str(error)).replace("_", " ").lower()
            reason = f"TLS failed, so it may not be a TLS port: {cause}"
        case _:
            reason = str(getattr(error, "strerror", None) or error)
    return printable(reason)
