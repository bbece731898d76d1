"""The libraries that only some users need, and so are not always installed."""

from importlib.util import find_spec
from typing import Final

# A module -> what to install to get it.
_PACKAGES: Final = {
    "stomp": "stomp.py",
    "paho": "paho-mqtt",
    "confluent_kafka": "confluent-kafka",
    "pymodbus": "pymodbus>=3.16,<3.17",
}


def require_library(module: str) -> None:
    """Checks that an extra is installed, or raises ValueError with the command to install it."""
    if find_spec(module) is None:
        raise ValueError(
            f'it needs a library that is not installed: pip install "{_PACKAGES[module]}"'
        )
