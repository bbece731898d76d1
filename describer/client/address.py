"""Where the service is, and the token for it."""

from dataclasses import dataclass
from ipaddress import ip_address
from typing import Final
from urllib.parse import urlsplit

from describer.paths import token_file

DEFAULT_LISTEN: Final = "127.0.0.1:8470"
# A header by which a console says that it has only the token file, and that anyone may be at it.
SHARED_SEAT: Final = "Describer-Shared-Seat"


class ServiceError(Exception):
    """The service could not be asked, or said no. The message is for the user."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


def stored_token() -> str | None:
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
    token = token.strip()
    if not (token.isascii() and token.isprintable()):
        raise ServiceError("the token must be printable ASCII")
    return token


@dataclass(slots=True)
class Address:
    urls: tuple[str, ...]
    token: str | None = None
    is_console: bool = False
    session: str | None = None  # the token of whoever has signed on

    @classmethod
    def find(cls, urls: str | None, token: str | None) -> "Address":
        """`urls` are parted by commas."""
        listed = [url for url in (urls or "").split(",") if url.strip()] or [DEFAULT_LISTEN]
        return cls(tuple(map(_checked_url, listed)), checked_token(token) if token else None)

    @property
    def is_local(self) -> bool:
        return all(map(_is_local, self.urls))

    def headers(self, url: str, *, for_viewing: bool = False) -> dict[str, str]:
        """The panel is viewed by the console's own right if it has one, to outlast a sign-off."""
        # This machine's own token is never sent to another machine.
        stored = None if self.token or not _is_local(url) else stored_token()
        own = self.token or stored
        if not (token := (own or self.session) if for_viewing else (self.session or own)):
            return {}
        shared = {SHARED_SEAT: "yes"} if self.is_console and token == stored else {}
        return {"Authorization": f"Bearer {token}", **shared}


def _is_local(url: str) -> bool:
    return is_loopback(urlsplit(url).hostname or "")


def _checked_url(url: str) -> str:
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
