"""A WebSocket to JMRI's web server, whose every failure is an OSError that a user can act on."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Final

from drivers.tls import client_context

if TYPE_CHECKING:
    from websockets.sync.client import ClientConnection

# A list is one message, of about 300 bytes an object.
MAX_MESSAGE_BYTES: Final = 32 * 2**20

_OPEN_SECONDS: Final = 5
_CLOSE_SECONDS: Final = 1
_TOO_BIG: Final = 1009  # the code with which we hang up on a message that is over the limit

# The library would log each failure, and they are alarms already.
_unheard = logging.Logger(__name__, logging.CRITICAL + 1)


@contextmanager
def open_socket(url: str) -> Iterator["ClientConnection"]:
    from websockets.exceptions import ConnectionClosed, InvalidStatus, WebSocketException
    from websockets.sync.client import connect

    try:
        with connect(
            url,
            ssl=client_context() if url.startswith("wss:") else None,
            proxy=None,  # one that is set for the internet cannot reach the layout
            compression=None,
            ping_interval=None,  # JMRI's own pings show that it is answering, too
            open_timeout=_OPEN_SECONDS,
            close_timeout=_CLOSE_SECONDS,
            max_size=MAX_MESSAGE_BYTES,
            logger=_unheard,
        ) as socket:
            yield socket
    except ConnectionRefusedError:
        raise OSError("nothing is listening there: is JMRI's web server started?") from None
    except ConnectionClosed as closed:
        if closed.sent and closed.sent.code == _TOO_BIG:
            raise OSError(f"JMRI sent a message of over {MAX_MESSAGE_BYTES >> 20} MB") from None
        raise OSError("the connection was closed") from None
    except InvalidStatus as error:
        status = error.response.status_code
        raise OSError(f"a web server is there, but not JMRI's socket (HTTP {status})") from None
    except WebSocketException:
        raise OSError("what answers is not JMRI's web server, whose usual port is 12080") from None
