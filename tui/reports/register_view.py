"""The register on the console: any report, chosen and filtered by what is typed."""

import shlex
from typing import Final, get_args

import msgspec

from describer.messages.enquiries import Enquiry, Kind

# Shown in the empty search box. The first kind is the register itself.
HINT: Final = "Words to find; train: at: date: from: to: time: by: area:all; or " + ", ".join(
    get_args(Kind)[1:]
)

_FILTERS: Final = ("area", "train", "at", "date", "from", "to", "time", "by", "via")
_MAX_ROWS: Final = 500


def typed_enquiry(text: str, area: str, default_period: dict[str, str] | None = None) -> Enquiry:
    """Reads a search such as `at:midford 1A23`: filters, the kind of report, and words to find.

    `default_period` is used if no date or times are typed. Raises ValueError for a mistake.
    """
    fields: dict[str, object] = {"area": area, "limit": _MAX_ROWS}
    words = []
    for word in shlex.split(text):
        name, colon, value = word.partition(":")
        if colon and name.lower() in _FILTERS:
            fields[name.lower()] = "" if word.lower() == "area:all" else value
        elif word.lower() in get_args(Kind) and "kind" not in fields:
            fields["kind"] = word.lower()
        else:
            words.append(word)
    fields["search"] = " ".join(words)
    if default_period and not fields.keys() & {"date", "from", "to"}:
        fields.update(default_period)
    try:
        return msgspec.convert(fields, Enquiry)
    except msgspec.ValidationError as error:
        raise ValueError(str(error)) from None
