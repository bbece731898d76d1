"""Reads Network Rail's SCHEDULE feed in JSON, and its VSTP (very short term plan) messages."""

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
_CHUNK: Final = 1 << 20  # characters read at once
_MAX_MESSAGE_LENGTH: Final = 4 << 20

Fields = dict[str, Any]


def looks_like_json(head: str) -> bool:
    """True if text has the start of any message that this module reads."""
    return bool(_MESSAGE_START.search(head))


def read_json(stream: TextIO, context: ImportContext) -> Iterator[Edit]:
    """Yields the edits in a stream of messages. A damaged message is skipped, with a warning."""
    heading: s.Heading | None = None
    has_trailer = False
    for line, text in _messages(stream):
        try:
            message, _ = json.JSONDecoder().raw_decode(text)
            [(kind, fields)] = message.items()
            if heading is None:
                heading = _heading(kind, fields)
                yield heading
            has_trailer = kind == "EOF"
            yield from _message_edits(kind, fields, context.zone)
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
            cause = f"it has no {error}" if isinstance(error, KeyError) else str(error)
            context.skip("messages that could not be read")
            context.report.warning(line, f"message skipped: {cause}")
    if heading is None:
        raise TimetableError("no message in it could be read")
    if heading.reference and not has_trailer:
        context.report.warning(None, "there is no EOF message: it may be a broken download")


def _messages(stream: TextIO) -> Iterator[tuple[int, str]]:
    """Splits a stream into messages, and yields each with the number of its first line.

    It goes by how messages start, so one may cover many lines, and a broken one spoils no other.
    """
    line, pending = 1, ""
    for chunk in iter(partial(stream.read, _CHUNK), ""):
        pending += chunk
        start = 0
        for end in (match.start() for match in _MESSAGE_START.finditer(pending, 1)):
            if _MESSAGE_START.match(pending, start):
                yield line, pending[start:end]
            line += pending.count("\n", start, end)
            start = end
        pending = pending[start:]
        if len(pending) > _MAX_MESSAGE_LENGTH:
            raise TimetableError(
                f"line {line}: a message is longer than {_MAX_MESSAGE_LENGTH >> 20} MiB"
            )
    yield line, pending


def _heading(kind: str, fields: Fields) -> s.Heading:
    """Makes the file's heading from its first message, which need not be a header."""
    if kind != "JsonTimetableV1":
        return s.Heading(s.VSTP if kind == "VSTPCIFMsgV1" else "json messages", full=False)
    sequence = int(fields["Metadata"]["sequence"])
    full = fields["Metadata"]["type"] == "full"
    previous = "" if full else str(sequence - 1)
    return s.Heading("json", full, reference=str(sequence), previous=previous)


def _message_edits(kind: str, fields: Fields, zone: str) -> Iterator[Edit]:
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
    """Returns the text of the first of these keys that has any, or else an empty string.

    The feeds write an empty value as null, as spaces or as an empty string, or leave the key out.
    """
    for key in keys:
        if text := str(fields.get(key) or "").strip():
            return text.replace("\0", "")
    return ""


def _is_delete(fields: Fields) -> bool:
    return _text(fields, "transaction_type").lower() == "delete"


def _date(fields: Fields, key: str) -> date:
    return date.fromisoformat(fields[key][:10])


def _stp(fields: Fields) -> str:
    return _text(fields, "CIF_stp_indicator") or s.PERMANENT


def _schedule(fields: Fields, zone: str) -> Edit:
    key = s.ScheduleDeletion(
        family=NETWORK_RAIL,
        stp=_stp(fields),
        uid=fields["CIF_train_uid"].strip(),
        start=_date(fields, "schedule_start_date"),
    )
    if _is_delete(fields):
        return key
    segments = _segments(fields)
    first = segments[0]
    description = _text(first, "signalling_id")
    stops = ""
    if key.stp != s.CANCELLATION:
        journey = _journey(segments)
        if len(journey) < 2:
            raise ValueError(f"schedule {key.uid} has no journey")
        stops = msgspec.json.encode(s.past_midnight(journey)).decode()
    return s.Schedule(
        *key,
        end=_date(fields, "schedule_end_date"),
        days=running_days(_text(fields, "schedule_days_runs")),
        is_train=_text(fields, "train_status") not in NOT_TRAINS,
        description=description,
        category=_text(first, "CIF_train_category"),
        operator=_text(fields, "atoc_code") or _text(first, "atoc_code"),
        zone=zone,
        form="json",
        stops=stops,
    )


def _segments(fields: Fields) -> list[Fields]:
    """Returns a schedule's segments, at least one. SCHEDULE gives one alone, and VSTP a list."""
    found = fields.get("schedule_segment") or [{}]
    listed = found if isinstance(found, list) else [found]
    return [segment or {} for segment in listed]


def _journey(segments: list[Fields]) -> list[Stop]:
    stops: list[Stop] = []
    for segment in segments:
        part = [_stop(place) for place in segment.get("schedule_location") or ()]
        if stops and part:  # VSTP starts a new segment where something about the train changes
            part[0].becomes = _text(segment, "signalling_id")
        stops += part
    return stops


def _stop(place: Fields) -> Stop:
    """Reads one location of a schedule, under SCHEDULE's names for its fields or VSTP's."""
    code = _text(place, "tiploc_code") or place["location"]["tiploc"]["tiploc_id"].strip()
    arrive, depart, passing = (
        _time(_text(place, name, f"scheduled_{name}_time"))
        for name in ("arrival", "departure", "pass")
    )
    if arrive is depart is passing is None:
        raise ValueError(f"there is no time at {code}")
    has_public_time = bool(_text(place, "public_arrival", "public_departure").strip("0"))
    return Stop(
        location=code,
        arrive=arrive,
        depart=depart,
        passing=passing,
        platform=_text(place, "platform", "CIF_platform"),
        public=is_public(place.get("CIF_activity") or "") or has_public_time,
        visit=_text(place, "tiploc_instance"),
    )


def _time(text: str) -> int | None:
    """Reads `hhmm`, `hhmmH` or `hhmmss` as seconds from midnight. A blank gives None."""
    if not text:
        return None
    if not (match := _TIME.fullmatch(text)):
        raise ValueError(f"{text!r} is not a time")
    hours, minutes, half, seconds = match.groups()
    return s.day_seconds(int(hours), int(minutes), 30 if half else int(seconds or 0))


def _association(fields: Fields) -> Edit:
    key = s.AssociationDeletion(
        family=NETWORK_RAIL,
        main=fields["main_train_uid"].strip(),
        other=fields["assoc_train_uid"].strip(),
        start=_date(fields, "assoc_start_date"),
        location=_text(fields, "location"),
        stp=_stp(fields),
    )
    if _is_delete(fields):
        return key
    return s.ScheduleAssociation(
        *key,
        end=_date(fields, "assoc_end_date"),
        days=running_days(_text(fields, "assoc_days")),
        kind=_text(fields, "category"),
        days_later=DAYS_LATER.get(_text(fields, "date_indicator"), 0),
    )
