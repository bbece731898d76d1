"""Network Rail's SCHEDULE feed in JSON, and VSTP messages."""

import json
import re
from collections.abc import Iterator
from datetime import date
from functools import partial
from typing import Any, Final, TextIO

import msgspec

from describer.timetable import schedules as s
from describer.timetable.formats.cif import DAYS_LATER, NOT_TRAINS, is_public, running_days
from describer.timetable.schedules import NETWORK_RAIL, Edit, ImportContext, Stop, TimetableError

_MESSAGE_START: Final = re.compile(
    r'\{\s*"(?:JsonScheduleV1|JsonAssociationV1|JsonTimetableV1|TiplocV1|VSTPCIFMsgV1|EOF)"'
)
_TIME: Final = re.compile(r"([01]\d|2[0-3])([0-5]\d)(?:(H)|([0-5]\d))?")
_CHUNK: Final = 1 << 20
_MAX_MESSAGE_LENGTH: Final = 4 << 20

Fields = dict[str, Any]


def looks_like_json(head: str) -> bool:
    return bool(_MESSAGE_START.search(head))


def read_json(stream: TextIO, reading: ImportContext) -> Iterator[Edit]:
    heading: s.Heading | None = None
    ended = False
    for line, text in _messages(stream):
        try:
            [(kind, fields)] = json.JSONDecoder().raw_decode(text)[0].items()
            if heading is None:
                yield (heading := _heading(kind, fields))
            ended = kind == "EOF"
            yield from message_edits(kind, fields, reading.zone)
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
            cause = f"it has no {error}" if isinstance(error, KeyError) else str(error)
            reading.skip("messages that could not be read")
            reading.report.warning(line, f"message skipped: {cause}")
    if heading is None:
        raise TimetableError("no message in it could be read")
    if heading.reference and not ended:
        reading.report.warning(None, "there is no EOF message: it may be a broken download")


def _messages(stream: TextIO) -> Iterator[tuple[int, str]]:
    line, held = 1, ""
    for chunk in iter(partial(stream.read, _CHUNK), ""):
        held += chunk
        start = 0
        for end in (match.start() for match in _MESSAGE_START.finditer(held, 1)):
            if _MESSAGE_START.match(held, start):
                yield line, held[start:end]
            line += held.count("\n", start, end)
            start = end
        held = held[start:]
        if len(held) > _MAX_MESSAGE_LENGTH:
            raise TimetableError(
                f"line {line}: a message is longer than {_MAX_MESSAGE_LENGTH >> 20} MiB"
            )
    yield line, held


def _heading(kind: str, fields: Fields) -> s.Heading:
    if kind != "JsonTimetableV1":
        return s.Heading("vstp" if kind == "VSTPCIFMsgV1" else "json messages", full=False)
    sequence, full = int(fields["Metadata"]["sequence"]), fields["Metadata"]["type"] == "full"
    return s.Heading("json", full, str(sequence), "" if full else str(sequence - 1))


def message_edits(kind: str, fields: Fields, zone: str) -> Iterator[Edit]:
    if kind == "JsonScheduleV1":
        yield _schedule(fields, zone)
    elif kind == "VSTPCIFMsgV1":
        yield _schedule(fields["schedule"], zone)
    elif kind == "JsonAssociationV1":
        yield _association(fields)
    elif kind == "TiplocV1" and _is_delete(fields):
        yield s.LocationDeletion(_text(fields, "tiploc_code"))
    elif kind == "TiplocV1":
        name = _text(fields, "tps_description") or _text(fields, "description")
        yield s.Location(_text(fields, "tiploc_code"), name, _text(fields, "stanox"))


def _text(fields: Fields, *keys: str) -> str:
    """Empty comes as null, spaces, an empty string, or no key."""
    return next(filter(None, (str(fields.get(key) or "").strip() for key in keys)), "").replace(
        "\0", ""
    )


def _is_delete(fields: Fields) -> bool:
    return _text(fields, "transaction_type").lower() == "delete"


def _date(fields: Fields, key: str) -> date:
    return date.fromisoformat(fields[key][:10])


def _schedule(fields: Fields, zone: str) -> Edit:
    stp = _text(fields, "CIF_stp_indicator") or "P"
    key = NETWORK_RAIL, fields["CIF_train_uid"].strip(), _date(fields, "schedule_start_date"), stp
    if _is_delete(fields):
        return s.ScheduleDeletion(*key)
    found = fields.get("schedule_segment") or [{}]
    segments = [segment or {} for segment in (found if isinstance(found, list) else [found])]
    description = _text(segments[0], "signalling_id")
    stops: list[Stop] = []
    for segment in segments if stp != "C" else ():
        part = [_stop(place) for place in segment.get("schedule_location") or ()]
        if stops and part:  # VSTP starts a new segment where something about the train changes
            part[0].becomes = _text(segment, "signalling_id")
        stops += part
    if stp != "C" and len(stops) < 2:
        raise ValueError(f"schedule {key[1]} has no journey")
    return s.Schedule(
        *key,
        _date(fields, "schedule_end_date"),
        running_days(_text(fields, "schedule_days_runs")),
        _text(fields, "train_status") not in NOT_TRAINS,
        description,
        _text(segments[0], "CIF_train_category"),
        _text(fields, "atoc_code") or _text(segments[0], "atoc_code"),
        zone,
        "json",
        msgspec.json.encode(s.past_midnight(stops)).decode() if stops else "",
    )


def _stop(place: Fields) -> Stop:
    code = _text(place, "tiploc_code") or place["location"]["tiploc"]["tiploc_id"].strip()
    arrive, depart, passing = (
        _time(_text(place, name, f"scheduled_{name}_time"))
        for name in ("arrival", "departure", "pass")
    )
    if arrive is depart is passing is None:
        raise ValueError(f"there is no time at {code}")
    public = is_public(place.get("CIF_activity") or "") or bool(
        _text(place, "public_arrival", "public_departure").strip("0")
    )
    platform, visit = _text(place, "platform", "CIF_platform"), _text(place, "tiploc_instance")
    return Stop(code, arrive, depart, passing, platform, public=public, visit=visit)


def _time(text: str) -> int | None:
    if not text:
        return None
    if not (match := _TIME.fullmatch(text)):
        raise ValueError(f"{text!r} is not a time")
    return int(match[1]) * 3600 + int(match[2]) * 60 + (30 if match[3] else int(match[4] or 0))


def _association(fields: Fields) -> Edit:
    main, other = fields["main_train_uid"].strip(), fields["assoc_train_uid"].strip()
    start, stp = _date(fields, "assoc_start_date"), _text(fields, "CIF_stp_indicator") or "P"
    key = NETWORK_RAIL, main, other, start, _text(fields, "location"), stp
    if _is_delete(fields):
        return s.AssociationDeletion(*key)
    return s.ScheduleAssociation(
        *key,
        _date(fields, "assoc_end_date"),
        running_days(_text(fields, "assoc_days")),
        _text(fields, "category"),
        DAYS_LATER.get(_text(fields, "date_indicator"), 0),
    )
