"""A train describer. The names exported here are the public Python API, for embedding the engine.

They are imported on first use, so that the command line starts quickly.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from describer.engine.engine import Engine
    from describer.messages.commands import Cancel, Hold, Interpose, Release
    from describer.messages.inputs import Indication, Scan
    from stepping_tables.findings import AreaError
    from stepping_tables.loading import load_area

_HOMES = {
    "AreaError": "stepping_tables.findings",
    "Cancel": "describer.messages.commands",
    "Engine": "describer.engine.engine",
    "Hold": "describer.messages.commands",
    "Indication": "describer.messages.inputs",
    "Interpose": "describer.messages.commands",
    "Release": "describer.messages.commands",
    "Scan": "describer.messages.inputs",
    "load_area": "stepping_tables.loading",
}
__all__ = [
    "AreaError",
    "Cancel",
    "Engine",
    "Hold",
    "Indication",
    "Interpose",
    "Release",
    "Scan",
    "load_area",
]


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'describer' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
