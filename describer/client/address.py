"""Where the service is, and the token for it."""

from dataclasses import dataclass
from ipaddress import ip_address
from typing import Final, Literal
from urllib.parse import urlsplit

from describer.paths import token_file

DEFAULT_LISTEN: Final = "127.0.0.1:8470"
# A header by which a console says that it has only the token file, and that anyone may be at it.
SHARED_SEAT: Final = "Describer-Shared-Seat"
IDEMPOTENCY_KEY: Final = "Idempotency-Key"
# A header by which this project's own clients say which they are, for the log to name them.
SENDER: Final = "Describer-Sender"

Sender = Literal["console", "shell"]


class ServiceError(Exception):
    """The service could not be asked, or said no. The message is for the user."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status  # the HTTP status, if there was an answer


class NoAnswerError(ServiceError):
    """A request was sent and no answer came, so the service may have acted on it."""


def stored_token() -> str | None:
    """Reads the token file of a service on this machine. None if it cannot be read."""
    try:
        return token_file().read_text(encoding="ascii").strip() or None
    except (OSError, UnicodeError):
        return None


def is_loopback(host: str) -> bool:
    try:
        return ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def checked_token(token: str) -> str:
    """Trims a token. Raises ServiceError if it could not go in an HTTP header."""
    token = token.strip()
    if not (token.isascii() and token.isprintable()):
        raise ServiceError("the token must be printable ASCII")
    return token


@dataclass(slots=True)
class Address:
    """The URLs of a service's nodes, and the tokens that may be shown to them."""

    urls: tuple[str, ...]  # one for each node
    token: str | None = None  # as given by --token or DESCRIBER_TOKEN
    is_console: bool = False  # see SHARED_SEAT
    session: str | None = None  # the token of whoever has signed on
    sender: Sender = "shell"  # a console changes this as it opens

    @classmethod
    def find(cls, urls: str | None, token: str | None) -> "Address":
        """Makes an address from the user's options. `urls` are parted by commas.

        With none, it is the default address on this machine. Raises ServiceError for a bad one.
        """
        listed = [url for url in (urls or "").split(",") if url.strip()] or [DEFAULT_LISTEN]
        return cls(tuple(map(_checked_url, listed)), checked_token(token) if token else None)

    @property
    def is_local(self) -> bool:
        return all(map(_is_local, self.urls))

    def headers(self, url: str, *, for_viewing: bool = False) -> dict[str, str]:
        """The headers that authorise a request to `url`.

        Whoever has signed on comes first, then the token that was given, then the token file. For
        viewing the panel the sign-on comes last, so that the stream outlasts a sign-off.
        """
        # This machine's own token is never sent to another machine.
        stored = None if self.token or not _is_local(url) else stored_token()
        own = self.token or stored
        token = (own or self.session) if for_viewing else (self.session or own)
        if not token:
            return {}
        headers = {"Authorization": f"Bearer {token}"}
        if self.is_console and token == stored:
            headers[SHARED_SEAT] = "yes"
        return headers


def _is_local(url: str) -> bool:
    return is_loopback(urlsplit(url).hostname or "")


def _checked_url(url: str) -> str:
    """Tidies a URL, adding http:// if it has no scheme. Raises ServiceError if it is no use."""
    url = url.strip().rstrip("/")
    url = url if "://" in url else f"http://{url}"
    try:
        parts = urlsplit(url)
        usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        usable = False
    if not usable or not url.isprintable() or " " in url:
        raise ServiceError(f"{url!r} is not an address such as http://{DEFAULT_LISTEN}")
    return url
