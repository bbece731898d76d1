"""Our records as Network Rail's C-class messages, such that a follower's berths equal ours."""

from collections.abc import Iterator
from datetime import UTC, datetime

from describer.messages import records as r
from describer.messages.state import AreaState

Message = dict[str, dict[str, str]]


def message(kind: str, area: str, time: datetime, **fields: str) -> Message:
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
    return message("CT", area, time, report_time=f"{time.astimezone(UTC):%H%M}")


def whole_picture(area: str, time: datetime, state: AreaState) -> list[Message]:
    return [
        message("CC", area, time, to=berth, descr=text)
        for berth, text in state.descriptions().items()
    ]


def messages_for(record: r.Record, state: AreaState) -> Iterator[Message]:
    """Applies the record to the state, and gives the messages that do the same to a follower."""
    berths = [name for field in ("source", "to", "berth") if (name := getattr(record, field, None))]
    before = (
        {name: state.berths.get(name) for name in berths}
        if isinstance(record, r.TrainRecord)
        else {}
    )
    state.apply(record)
    area, time = record.area, record.time
    if isinstance(record, r.Stepped) and not record.refilled:
        yield message("CA", area, time, from_=record.source, to=record.to, descr=record.description)
        return
    for name, old in before.items():
        new = state.berths.get(name)
        if old and not new:
            yield message("CB", area, time, from_=name, descr=old.description)
        elif new and (not old or (old.description, old.train) != (new.description, new.train)):
            yield message("CC", area, time, to=name, descr=new.description)
