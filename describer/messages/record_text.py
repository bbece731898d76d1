"""Each record in the railway's words, for people."""

from collections.abc import Iterable
from typing import Final, assert_never

from describer.messages import records as r
from describer.messages.records import Record

# By the record's cause, or its event.
_CANCELLED: Final = {
    "clear-out": "cleared out of",
    "exit": "cleared from",
    "recovered": "taken out of",
    "set-aside": "set aside from",
}
_STEPPED: Final = {"signaller": "moved", "recovered": "recovered"}
_DOUBT_ENDED: Final = {
    "seen": "it is with its train after all",
    "left": "it has left the area",
    "dismissed": "the doubt was dismissed",
    "dealt with": "it has been dealt with",
    "given up": "too many are waiting, and it has been given up",
}
_INTERPOSED: Final = {
    "copy": "copied to",
    "queue": "moved up into",
    "undo": "put back in",
    "link": "shown in",
}
_REPORTED: Final = {"arrive": "arrived at", "depart": "departed from", "pass": "passed"}


def ordinal(number: int) -> str:
    """1st, 2nd, 3rd and so on."""
    suffix = "th" if 10 < number % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number}{suffix}"


def both_descriptions(train: r.Occupant | r.TrainRecord) -> str:
    """A train's description, with that of any attached to it, as in 6M11+0B01."""
    if train.attached:
        return f"{train.description}+{train.attached.description}"
    return train.description


def place_in_words(berth: str) -> str:
    """Where a path ends: "in 0105", or "out of the area"."""
    return f"in {berth}" if berth else "out of the area"


def lateness(seconds: int | None) -> str:
    """How a train is running, in whole minutes: "3 late", "1 early" or "on time"."""
    if seconds is None:
        return "not yet reported"
    minutes = abs(seconds) // 60
    if not minutes:
        return "on time"
    return f"{minutes} late" if seconds > 0 else f"{minutes} early"


def is_for_people(record: Record) -> bool:
    """False of the records that only keep the state whole, and so have no sentence."""
    return not isinstance(record, r.Housekeeping | r.Bookkeeping)


def answer_to_command(records: Iterable[Record]) -> Record | None:
    """Of all that a command brought about, the record that says it was done."""
    incidental = r.Housekeeping | r.Withdrawn | r.Alarm | r.AlarmCleared | r.Doubted
    told = [record for record in records if not isinstance(record, incidental)]
    # A keyed report may have matched its train first.
    amendments = [record for record in told if isinstance(record, r.Amendment) and record.amendment]
    return next(iter(amendments or told), None)


def sentence(record: Record) -> str:
    """Says what a record tells of. mypy refuses a type of record that has no words here."""
    if isinstance(record, r.Housekeeping | r.Bookkeeping):
        return record.type  # see `is_for_people`
    if isinstance(record, r.TrainRecord):
        return f"{both_descriptions(record)} {_what_the_train_did(record)}"
    match record:
        case r.Held():
            return f"{record.berth} held"
        case r.Released():
            return f"{record.berth} released"
        case r.Indicated():
            return f"{record.kind} {record.name} {record.state}"
        case r.Doubted():
            return _doubt(record)
        case r.DoubtEnded() if record.to is not None:
            where = f"from {record.berth} to {record.to}" if record.to else "out of the area"
            return f"{record.description} is recovered {where}"
        case r.DoubtEnded():
            return f"{record.description} is no longer in doubt: {_DOUBT_ENDED[record.outcome]}"
        case r.Alarm():
            return record.message
        case r.AlarmAcknowledged():
            return f"{_alarm_name(record)} acknowledged"
        case r.AlarmCleared():
            return f"{_alarm_name(record)} cleared: {record.cause}"
        case r.LinkChanged():
            health = "is working" if record.up else f"is down: {record.reason}"
            return f"link {record.link} {health}"
        case r.LinkRenamed():
            return f"link {record.was} is now named {record.link}"
        case r.Report():
            return _report(record)
        case r.Matched():
            return _match(record)
        case r.Speed():
            speed = f"{record.mph:g} ± {record.plus_or_minus:g} mph"
            return f"{record.description} ran at {speed} over {record.section}"
        case r.StandClear():
            where = f"{record.location} platform {record.platform}"
            return f"stand clear: {record.description} will not stop at {where}"
        case r.Advised():
            return f"{record.link} reports {record.advice.description} at {record.advice.location}"
        case r.Setting():
            return _setting(record)
        case r.Amended():
            return f"{record.working.description} ({record.working.uid}) {record.change}"
        case r.AmendmentUndone():
            return f"Undone: {sentence(record.made)}"
        case r.Note():
            return f"Note: {record.title}"
        case r.NoteRemoved():
            return f"Note removed: {record.title}"
        case r.Refused():
            return record.reason
        case r.TableTakenUp():
            return f"stepping table {record.digest} in force"
        case _:
            assert_never(record)


def _what_the_train_did(record: r.AnyTrainRecord) -> str:
    match record:
        case r.Stepped():
            verb = "put back" if record.taken_back else _STEPPED.get(record.cause, "stepped")
            return f"{verb} from {record.source} to {record.to}{_replacing(record.replaced)}"
        case r.Interposed():
            verb = _INTERPOSED.get(record.cause, "interposed in")
            return f"{verb} {record.to}{_replacing(record.replaced)}"
        case r.Cancelled():
            return f"{_CANCELLED.get(record.cause, 'cancelled from')} {record.source}"
        case r.Transmitted() if record.correction:
            return f"corrected at {record.link}:{record.to}"
        case r.Transmitted():
            verb = "sent ahead" if record.timing == "early" else "sent"
            return f"{verb} to {record.link}:{record.to}"
        case r.Withdrawn():
            return f"withdrawn from {record.link}: {record.cause}"
        case r.CheckedBack():
            what = "withdrawal " if record.withdrawal else ""
            answer = "refused" if record.refusal else "checked back"
            return f"{what}{answer} by {record.link}"
        case r.Redescribed():
            place = f"{ordinal(record.position)} at {record.berth}"
            return f"is now {place}{_replacing(record.replaced)}"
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
        case _:
            assert_never(record)


def _doubt(doubt: r.Doubted) -> str:
    """What was seen, and where the train probably is."""
    description = both_descriptions(doubt.occupant)
    others = " or ".join(map(place_in_words, doubt.others))
    if not doubt.has_gone:
        where = f"It is there or {others}" if others else "Check it"
        return f"{description} may have left {doubt.berth}: {doubt.evidence}. {where}"
    where = "Where it is now is not known"
    if doubt.path:
        where = (
            f"It is {'' if doubt.is_sure else 'probably '}{place_in_words(doubt.path[-1].berth)}"
        )
        where += f", or else {others}" if others else ""
    what = (
        "may not have reached"
        if doubt.never_came
        else "has left"
        if doubt.is_sure
        else "seems to have left"
    )
    return f"{description} {what} {doubt.berth}: {doubt.evidence}. {where}"


def _report(report: r.Report) -> str:
    place = report.name or report.location
    platform = f" platform {report.platform}" if report.platform else ""
    late = "" if report.late_seconds is None else f", {lateness(report.late_seconds)}"
    estimated = " (estimated)" if report.estimated else ""
    return f"{report.description} {_REPORTED[report.event]} {place}{platform}{late}{estimated}"


def _match(match: r.Matched) -> str:
    if match.working:
        return f"{match.description} is {match.working.uid}, {match.working.journey}"
    if match.candidates:
        return f"{match.description} could be {' or '.join(match.candidates)}"
    return f"{match.description} is not matched to the timetable"


def _setting(setting: r.Setting) -> str:
    if setting.name.startswith("speed"):
        return f"{setting.name} is {'on' if setting.value else 'off'}"
    if setting.name.startswith("following"):
        return setting.name
    return f"{setting.name} is {setting.value:g} minutes"


def _alarm_name(record: r.AlarmAcknowledged | r.AlarmCleared) -> str:
    return f"{record.alarm} at {record.berth}" if record.berth else record.alarm


def _replacing(description: str | None) -> str:
    return f", replacing {description}" if description else ""
