"""The conversation with JMRI's JSON server, which keeps a true copy of its objects.

JMRI lists a type's objects when asked, and again whenever one is added or removed. But it tells of
an object's changes only once that object has been asked for by name. Two things can go wrong:

- It starts to watch an object just after it has answered, so it can miss a change in between.
- It writes answers and news on different threads, so an old answer can follow a newer change.

So the client makes *surveys*. It asks for each object that was last listed, and then for the list
again. Each state is taken from that list, which was made with the object already watched, unless
news of the object has come meanwhile. A list that has new objects, or that we did not ask for,
calls for another survey.

JMRI answers in order, so a pong shows that all before its ping has been answered. Requests go in
small batches, each after the last one's pong, so neither end can block the other by writing.
"""

from collections import Counter, deque
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Final, NamedTuple

from drivers.jmri import json_messages as wire
from drivers.jmri.objects import JmriObject, ObjectId

PING_SECONDS: Final = 2
# JMRI is lost after this long a silence, or if it talks and yet leaves a ping for much longer.
SILENCE_SECONDS: Final = 10
UNANSWERED_SECONDS: Final = 60
REQUESTS_AT_ONCE: Final = 200

# Loading a panel adds objects by the hundred, and each brings a list.
_BETWEEN_SURVEYS_SECONDS: Final = 0.25
_AFTER_FAILED_LIST_SECONDS: Final = 10


class Changed(NamedTuple):
    """An object that we already had is now in another state."""

    item: JmriObject


class Surveyed(NamedTuple):
    """`objects` is complete, and any of them may have been added, removed or renamed."""


News = Changed | Surveyed


@dataclass
class _Survey:
    """What has been asked and heard in one survey."""

    types: set[str]
    watched: set[ObjectId]
    unanswered: set[ObjectId]
    listed: dict[str, dict[ObjectId, JmriObject]] = field(default_factory=dict)
    empty_lists: int = 0  # which do not say what type they are of
    news: dict[ObjectId, JmriObject] = field(default_factory=dict)


class JmriClient:
    """One connection's conversation. Give it what arrives, and send what `to_send` gives.

    Times are in seconds, on any steady clock. It raises OSError when JMRI is to be given up.
    """

    def __init__(self, types: Iterable[str], counts: Counter[str], now: float) -> None:
        self.objects: dict[ObjectId, JmriObject] = {}
        self.last_refusal = ""
        self._counts = counts
        # The objects in the last list of each type.
        self._listed: dict[str, list[ObjectId]] = {each: [] for each in types}
        # When each type that needs a survey should have it.
        self._due = dict.fromkeys(self._listed, now)
        self._survey: _Survey | None = None
        self._surveys_made = 0
        self._requests: deque[str] = deque()
        self._ping_seconds: float = PING_SECONDS
        self._heard_at = self._pinged_at = now
        self._awaits_pong = False

    @property
    def is_idle(self) -> bool:
        """Whether every request has been answered."""
        return not (self._requests or self._awaits_pong)

    def request(self, message: str) -> None:
        self._requests.append(message)

    def to_send(self, now: float) -> list[str]:
        """The messages that should be sent now. Call it often, even if nothing has arrived."""
        if self._awaits_pong:
            return []
        if not self._survey and (types := {t for t, due in self._due.items() if due <= now}):
            self._start_survey(types)
        if not self._requests and now - self._pinged_at < self._ping_seconds:
            return []
        count = min(len(self._requests), REQUESTS_AT_ONCE)
        self._awaits_pong, self._pinged_at = True, now
        return [*(self._requests.popleft() for _ in range(count)), wire.PING]

    def receive_nothing(self, now: float) -> None:
        """Notes that nothing is waiting to be read. Only then can JMRI be blamed for a delay."""
        if self._awaits_pong and now - max(self._heard_at, self._pinged_at) > SILENCE_SECONDS:
            raise OSError("JMRI has gone silent")
        if self._awaits_pong and now - self._pinged_at > UNANSWERED_SECONDS:
            raise OSError("JMRI has stopped answering")

    def receive(self, text: str | bytes, now: float) -> list[News]:
        self._heard_at = now
        try:
            message = wire.decode(text)
        except ValueError:
            self._counts["malformed"] += 1
            self._survey_again(self._listed, now)  # it may have told of a change
            return []
        match message:
            case wire.Report():
                return self._take_report(message, now)
            case wire.Listing():
                self._take_listing(message, now)
            case wire.Pong():
                self._awaits_pong = False
                if self._survey and not self._requests:
                    return self._finish_survey(self._survey, now)
            case wire.Hello(heartbeat_seconds) if heartbeat_seconds:
                self._ping_seconds = min(PING_SECONDS, heartbeat_seconds / 2)
            case wire.Refusal(reason):
                self._counts["refused"] += 1
                self.last_refusal = reason
            case wire.Goodbye():
                raise OSError("JMRI has closed down")
        return []

    def _take_report(self, report: wire.Report, now: float) -> list[News]:
        item, survey = report.item, self._survey
        if survey and item.id in survey.watched:
            if report.is_answer and item.id in survey.unanswered:
                survey.unanswered.remove(item.id)
                return []
            survey.news[item.id] = item
        elif item.id not in self.objects:
            self._survey_again([item.type], now)
        if (old := self.objects.get(item.id)) is None:
            return []
        self.objects[item.id] = item
        is_renamed = (old.user_name, old.has_sensor) != (item.user_name, item.has_sensor)
        return [*_change(old, item), *([Surveyed()] if is_renamed else [])]

    def _take_listing(self, listing: wire.Listing, now: float) -> None:
        if listing.unreadable:
            self._counts["malformed"] += listing.unreadable
        survey = self._survey
        if not listing.items:
            if survey:
                survey.empty_lists += 1
            else:
                self._survey_again(self._listed, now)
        for object_type in {item.type for item in listing.items}:
            is_asked = survey is not None and object_type in survey.types
            if not (survey and is_asked) or object_type in survey.listed:
                self._survey_again([object_type], now)
            if survey and is_asked:
                items = {item.id: item for item in listing.items if item.type == object_type}
                survey.listed.setdefault(object_type, {}).update(items)

    def _survey_again(
        self, types: Iterable[str], now: float, after: float = _BETWEEN_SURVEYS_SECONDS
    ) -> None:
        for each in self._listed.keys() & types:
            self._due[each] = min(self._due.get(each, now + after), now + after)

    def _start_survey(self, types: set[str]) -> None:
        ordered = [each for each in self._listed if each in types]
        ids = [object_id for each in ordered for object_id in self._listed[each]]
        self._survey = _Survey(types, set(ids), set(ids))
        self._requests.extend(wire.subscription(*object_id) for object_id in ids)
        self._requests.extend(map(wire.list_request, ordered))
        self._due = {each: due for each, due in self._due.items() if each not in types}

    def _finish_survey(self, survey: _Survey, now: float) -> list[News]:
        self._survey = None
        self._surveys_made += 1
        unlisted = survey.types - survey.listed.keys()
        if survey.empty_lists < len(unlisted):
            # JMRI failed to make a list, which does not show that its objects have gone.
            self._survey_again(unlisted, now, _AFTER_FAILED_LIST_SECONDS)
        else:
            survey.listed |= {each: {} for each in unlisted}
            if survey.empty_lists > len(unlisted):
                self._survey_again(self._listed, now)
        old = self.objects
        self.objects = {key: item for key, item in old.items() if item.type not in survey.listed}
        news: list[News] = []
        for object_type, items in survey.listed.items():
            self._listed[object_type] = list(items)
            for object_id, listed in items.items():
                if object_id not in survey.watched:
                    self._survey_again([object_type], now, after=0)
                    continue
                self.objects[object_id] = item = survey.news.get(object_id, listed)
                news += _change(old.get(object_id, item), item)
        # The first survey only finds the names.
        is_complete = self._surveys_made > 1 or not any(self._listed.values())
        return [*news, Surveyed()] if is_complete else []


def _change(old: JmriObject, new: JmriObject) -> list[News]:
    """JMRI tells of a change in any property, so most of what it sends is no change to us."""
    return [] if (old.value, old.is_held) == (new.value, new.is_held) else [Changed(new)]
