"""Writes Network Rail TD messages."""

import json


def td(kind, second=0, area="NT", **fields):
    """Returns a message of any type, some seconds after 08:00. Give `from` as `from_`."""
    fields = {name.rstrip("_"): value for name, value in fields.items()}
    time = str((1772438400 + second) * 1000)
    return {f"{kind}_MSG": {"time": time, "area_id": area, "msg_type": kind, **fields}}


def sf(second, address, data, kind="SF"):
    """Returns an S-class message: an update, or a refresh if `kind` is SG or SH."""
    return td(kind, second, address=address, data=data)


def lines(messages):
    """Returns messages as a recording, one to a line."""
    return "".join(json.dumps(message) + "\n" for message in messages)
