"""Writes Network Rail TD messages."""

import json


def td(kind, second=0, area="NT", **fields):
    fields = {name.rstrip("_"): value for name, value in fields.items()}
    time = str((1772438400 + second) * 1000)
    return {f"{kind}_MSG": {"time": time, "area_id": area, "msg_type": kind, **fields}}


def sf(second, address, data, kind="SF"):
    return td(kind, second, address=address, data=data)


def lines(messages):
    return "".join(json.dumps(message) + "\n" for message in messages)
