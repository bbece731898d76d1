"""How a part of the engine refuses a command."""

from typing import Literal

from stepping_tables.area import Area
from stepping_tables.findings import suggestion


class RefusalError(Exception):
    """Why a command cannot be carried out. It is raised before anything has changed."""

    def __init__(
        self, reason: str, code: Literal["no-such-berth", "conflict"] = "conflict"
    ) -> None:
        self.reason = reason
        self.code = code


def require_berth(area: Area, berth: str) -> None:
    """Refuses a command that names a berth which the area does not have."""
    if not area.has_berth(berth):
        reason = f"{area.id} has no berth {berth}{suggestion(berth, area.berths)}"
        raise RefusalError(reason, "no-such-berth")
