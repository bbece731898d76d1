"""Reads a STOMP broker's ERROR frame, which each broker fills in its own way.

ActiveMQ has the reason in the `message` header, and a stack trace in the body. RabbitMQ has a
heading in the header, and the reason in the body. SimSig has only a body.
"""

import re
from typing import Final

from drivers.brokers.session import MAX_REASON_LENGTH, without_password

# STOMP has no codes for errors, so a refusal is known by its words.
_REFUSAL: Final = re.compile(
    r"password|passcode|log ?in|credential|authenticat|authori[sz]|access.(refused|denied)"
    r"|permission|not allowed|securityexception",
    re.IGNORECASE,
)
# ActiveMQ says this for a while after a broken link, and names the client, who might be "login".
_STILL_CONNECTED: Final = re.compile("already connected|is in use", re.IGNORECASE)


def error_reason(header: str, body: bytes) -> str:
    """The broker's own words. Of the body they take only the first line."""
    first_line = body.strip().partition(b"\n")[0].decode(errors="replace").strip()
    header = header.strip()
    parts = [header] if header and header in first_line else [header, first_line]
    return ": ".join(filter(None, parts))


def is_refusal(reason: str) -> bool:
    """Whether a reason is about who we are, and not about the state of the broker."""
    return bool(_REFUSAL.search(reason)) and not _STILL_CONNECTED.search(reason)


def fit_to_show(reason: str, password: str) -> str:
    """A reason cut to length, and without the password."""
    shown = without_password(reason, password)[:MAX_REASON_LENGTH]
    return f"the broker said {shown!r}" if shown else "the broker sent an error"
