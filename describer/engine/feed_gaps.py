"""What happens when a feed is lost, and when it comes back."""

from collections import defaultdict
from collections.abc import Collection

from describer.engine.alarms import Alarms
from describer.engine.berths import Berths
from describer.engine.context import EngineContext
from describer.engine.stepping.conditions import ConditionEvaluator
from describer.messages.alarms import AlarmKind
from describer.messages.inputs import FeedLost, FeedRestored, Indication, Scan
from stepping_tables.names import UNKNOWN, split_key
from stepping_tables.steps.conditions import Test, tests_in
from stepping_tables.steps.rows import Action


class FeedGaps:
    """Alarms while a feed is lost, and then marks the trains that may have moved unseen."""

    def __init__(
        self, context: EngineContext, conditions: ConditionEvaluator, berths: Berths, alarms: Alarms
    ) -> None:
        self._area = context.area
        self._state = context.state
        self._conditions = conditions
        self._berths = berths
        self._alarms = alarms

    def as_scan(self, loss: FeedLost) -> Scan:
        """The scan that makes a lost feed's inputs unknown."""
        keys = self._state.inputs if loss.inputs is None else loss.inputs
        return Scan([Indication(*split_key(key), UNKNOWN) for key in keys])

    def lost(self, loss: FeedLost) -> None:
        if loss.reason:
            message = f"The {loss.feed} feed is lost: {loss.reason}"
            self._alarms.raise_alarm(AlarmKind.FEED_LOST, loss.feed, None, message)

    def restored(self, news: FeedRestored) -> None:
        self._alarms.clear(AlarmKind.FEED_LOST, news.feed, "the feed is back")
        if not news.missed:
            return
        if not self._area.settings.follows:
            self._mark_doubtful(self._area.inputs if news.inputs is None else set(news.inputs))
        elif self._state.berths:
            message = "Steps were missed while the feed was lost, so any berth may be out of date"
            self._alarms.raise_alarm(AlarmKind.MAY_HAVE_MOVED, self._area.id, None, message)

    def _mark_doubtful(self, lost: Collection[str]) -> None:
        """Warns of each description that one of the lost inputs could have stepped.

        It is trusted only if a track that steps trains into its berth is occupied, and none that
        steps them out is.
        """
        leaving: defaultdict[str, list[Test]] = defaultdict(list)
        entering: defaultdict[str, list[Test]] = defaultdict(list)
        for row in self._area.rows:
            if row.moves:
                leaving[row.source] += tests_in(row.trigger)
            if row.action is Action.STEP:
                entering[row.target] += tests_in(row.trigger)
        for berth in list(self._state.berths):
            train = self._berths.movable(berth)
            if train is None or train.copy or not any(t.key in lost for t in leaving[berth]):
                continue
            if self._any_occupied(entering[berth]) and not self._any_occupied(leaving[berth]):
                continue
            message = f"{train.description} may have left {berth} while the feed was lost: check it"
            self._alarms.raise_alarm(
                AlarmKind.MAY_HAVE_MOVED, berth, berth, message, train.description
            )

    def _any_occupied(self, tests: list[Test]) -> bool:
        return any(test.state == "occupied" and self._conditions.holds(test) for test in tests)
