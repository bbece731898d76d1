"""How a part of the engine refuses a command."""

from typing import Literal


class RefusalError(Exception):
    """Why a command cannot be carried out. It is raised before anything has changed."""

    def __init__(
        self, reason: str, code: Literal["no-such-berth", "conflict"] = "conflict"
    ) -> None:
        self.reason = reason
        self.code = code
