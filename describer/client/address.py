"""Where the service is, and the token for it."""

import os
from dataclasses import dataclass
from ipaddress import ip_address
from pathlib import Path
from typing import Final
from urllib.parse import urlsplit

from platformdirs import user_data_path

DEFAULT_LISTEN: Final = "127.0.0.1:8470"


class ServiceError(Exception):
    """The service could not be asked, or said no. The message is for the user."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


def data_folder() -> Path:
    chosen = os.environ.get("DESCRIBER_HOME")
    return Path(chosen) if chosen else user_data_path("describer", appauthor=False)


def token_file() -> Path:
    return data_folder() / "token"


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


@dataclass(frozen=True, slots=True)
class Address:
    url: str
    token: str | None = None

    @classmethod
    def find(cls, url: str | None, token: str | None) -> "Address":
        url = (url or DEFAULT_LISTEN).strip().rstrip("/")
        url = url if "://" in url else f"http://{url}"
        try:
            parts = urlsplit(url)
            usable = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
        except ValueError:
            usable = False
        if not usable or not url.isprintable() or " " in url:
            raise ServiceError(f"{url!r} is not an address such as http://{DEFAULT_LISTEN}")
        return cls(url, checked_token(token) if token else None)

    @property
    def is_local(self) -> bool:
        return is_loopback(urlsplit(self.url).hostname or "")

    @property
    def headers(self) -> dict[str, str]:
        # This machine's own token is never sent to another machine.
        token = self.token or (stored_token() if self.is_local else None)
        return {"Authorization": f"Bearer {token}"} if token else {}
