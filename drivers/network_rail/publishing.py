"""Writes our records as C-class messages, so that a follower's berths stay the same as ours."""

from collections.abc import Iterator
from datetime import UTC, datetime

from describer.messages import records as r
from describer.messages.state import AreaState

Message = dict[str, dict[str, str]]


def td_message(kind: str, area: str, time: datetime, **fields: str) -> Message:
    """Builds a message of any type. Give the field `from` as `from_`."""
    fields = {name.rstrip("_"): value for name, value in fields.items()}
    return {
        f"{kind}_MSG": {
            "time": str(round(time.timestamp() * 1000)),
            "area_id": area,
            "msg_type": kind,
            **fields,
        }
    }


def heartbeat(area: str, time: datetime) -> Message:
    return td_message("CT", area, time, report_time=f"{time.astimezone(UTC):%H%M}")


def whole_picture(area: str, time: datetime, state: AreaState) -> list[Message]:
    """Returns an interpose for each busy berth, to bring a follower up to date."""
    return [
        td_message("CC", area, time, to=berth, descr=text)
        for berth, text in state.descriptions().items()
    ]


def messages_for(record: r.Record, state: AreaState) -> Iterator[Message]:
    """Applies the record to the state, and yields the messages that do the same to a follower."""
    before = {name: state.berths.get(name) for name in _berths_affected(record)}
    state.apply(record)
    area, time = record.area, record.time
    if isinstance(record, r.Stepped) and not (
        record.refilled or (record.outside and record.estimated)
    ):
        yield td_message(
            "CA", area, time, from_=record.source, to=record.to, descr=record.description
        )
        return
    for name, old in before.items():
        new = state.berths.get(name)
        if old and not new:
            yield td_message("CB", area, time, from_=name, descr=old.description)
        elif new and (not old or (old.description, old.train) != (new.description, new.train)):
            yield td_message("CC", area, time, to=name, descr=new.description)


def _berths_affected(record: r.Record) -> list[str]:
    if not isinstance(record, r.TrainRecord):
        return []
    return [name for field in ("source", "to", "berth") if (name := getattr(record, field, None))]
