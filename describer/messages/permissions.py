"""What each role may do, and what a user or token may be called."""

import re
from typing import Final, Literal

Right = Literal["view", "history", "signal", "feed", "supervise"]

RIGHTS: Final[dict[str, tuple[Right, ...]]] = {
    "panel": ("view",),
    "feed": ("view", "feed"),
    "viewer": ("view", "history"),
    "signaller": ("view", "history", "signal"),
    "supervisor": ("view", "history", "signal", "feed", "supervise"),
}
USER_ROLES: Final = ("viewer", "signaller", "supervisor")
PASSWORD_LENGTHS: Final = range(8, 257)


def account_name(text: str) -> str:
    """The one spelling of a user's or a token's name. Raises ValueError if it is not one."""
    name = text.strip().lower()
    if not re.fullmatch(r"[\w.@-]{1,32}", name):
        raise ValueError("a name is 1 to 32 letters, digits and . _ @ -")
    return name
