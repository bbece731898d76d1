"""Each record in the railway's words, for people."""

from collections.abc import Iterable

from describer.messages import records as r
from describer.messages.records import Record

_CANCELLED = {"clear-out": "cleared out of", "exit": "cleared from"}
_INTERPOSED = {
    "copy": "copied to",
    "queue": "moved up into",
    "undo": "put back in",
    "link": "shown in",
}


def ordinal(number: int) -> str:
    suffix = "th" if 10 < number % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number}{suffix}"


def both_descriptions(train: r.Occupant | r.TrainRecord) -> str:
    if train.attached:
        return f"{train.description}+{train.attached.description}"
    return train.description


def lateness(seconds: int | None) -> str:
    if seconds is None:
        return "not yet reported"
    minutes = abs(seconds) // 60
    return f"{minutes} {'late' if seconds > 0 else 'early'}" if minutes else "on time"


def answer_to_command(records: Iterable[Record]) -> Record | None:
    """Of all that a command brought about, the record that says it was done."""
    incidental = r.Housekeeping | r.Withdrawn | r.Alarm | r.AlarmCleared
    return next((record for record in records if not isinstance(record, incidental)), None)


def sentence(record: Record) -> str:
    if isinstance(record, r.TrainRecord):
        return f"{both_descriptions(record)} {_what_the_train_did(record)}"
    match record:
        case r.Held():
            return f"{record.berth} held"
        case r.Released():
            return f"{record.berth} released"
        case r.Indicated():
            return f"{record.kind} {record.name} {record.state}"
        case r.Alarm():
            return record.message
        case r.AlarmAcknowledged():
            return f"{_alarm_name(record)} acknowledged"
        case r.AlarmCleared():
            return f"{_alarm_name(record)} cleared: {record.cause}"
        case r.LinkChanged():
            return f"link {record.link} " + (
                "is working" if record.up else f"is down: {record.reason}"
            )
        case r.Report():
            verb = {"arrive": "arrived at", "depart": "departed from", "pass": "passed"}[
                record.event
            ]
            platform = f" platform {record.platform}" if record.platform else ""
            late = "" if record.late_seconds is None else f", {lateness(record.late_seconds)}"
            return f"{record.description} {verb} {record.name or record.location}{platform}{late}"
        case r.Matched() if record.working:
            return f"{record.description} is {record.working.uid}, {record.working.journey}"
        case r.Matched():
            return f"{record.description} " + (
                f"could be {' or '.join(record.candidates)}"
                if record.candidates
                else "is not matched to the timetable"
            )
        case r.Speed():
            speed = f"{record.mph:g} ± {record.plus_or_minus:g} mph"
            return f"{record.description} ran at {speed} over {record.section}"
        case r.StandClear():
            where = f"{record.location} platform {record.platform}"
            return f"stand clear: {record.description} will not stop at {where}"
        case r.Advised():
            return f"{record.link} reports {record.advice.description} at {record.advice.location}"
        case r.Setting() if record.name.startswith("speed"):
            return f"{record.name} is {'on' if record.value else 'off'}"
        case r.Setting() if record.name.startswith("following"):
            return record.name
        case r.Setting():
            return f"{record.name} is {record.value:g} minutes"
        case r.Amended():
            return f"{record.working.description} ({record.working.uid}) {record.change}"
        case r.Note():
            return f"Note: {record.title}"
        case r.NoteRemoved():
            return f"Note removed: {record.title}"
        case r.Refused():
            return record.reason
        case r.TableTakenUp():
            return f"stepping table {record.digest} in force"
    return record.type


def _alarm_name(record: r.AlarmAcknowledged | r.AlarmCleared) -> str:
    return f"{record.alarm} at {record.berth}" if record.berth else record.alarm


def _what_the_train_did(record: r.TrainRecord) -> str:
    match record:
        case r.Stepped():
            verb = "moved" if record.cause == "signaller" else "stepped"
            return f"{verb} from {record.source} to {record.to}{_replacing(record.replaced)}"
        case r.Interposed():
            verb = _INTERPOSED.get(record.cause, "interposed in")
            return f"{verb} {record.to}{_replacing(record.replaced)}"
        case r.Cancelled():
            return f"{_CANCELLED.get(record.cause, 'cancelled from')} {record.source}"
        case r.Transmitted():
            how = (
                "corrected at"
                if record.correction
                else "sent ahead to"
                if record.timing == "early"
                else "sent to"
            )
            return f"{how} {record.link}:{record.to}"
        case r.Withdrawn():
            return f"withdrawn from {record.link}: {record.cause}"
        case r.CheckedBack():
            what = "withdrawal " * record.withdrawal + (
                "refused" if record.refusal else "checked back"
            )
            return f"{what} by {record.link}"
        case r.Redescribed():
            return (
                f"is now {ordinal(record.position)} at {record.berth}{_replacing(record.replaced)}"
            )
        case r.Queued():
            return f"queued {ordinal(record.position)} at {record.to}"
        case r.Unqueued():
            return f"taken out of the queue at {record.berth}"
        case r.Reordered():
            return f"now {ordinal(record.to_position)} at {record.berth}"
        case r.Attached():
            return f"attached in {record.to}" + (f" from {record.source}" if record.source else "")
        case r.Detached():
            return f"detached in {record.source}" + (f" to {record.to}" if record.to else "")
    return record.type


def _replacing(description: str | None) -> str:
    return f", replacing {description}" if description else ""
