"""What berths do by themselves: queues move up, exits clear, and alarms about them end."""

from datetime import datetime, timedelta

from describer.engine.alarms import Alarms
from describer.engine.berths import Berths, fields_of
from describer.engine.context import EngineContext
from describer.messages.alarms import AlarmKind
from describer.messages.records import Interposed


class BerthUpkeep:
    """Follows up each changed berth, once all the moves of a scan or a command have been made."""

    def __init__(self, context: EngineContext, berths: Berths, alarms: Alarms) -> None:
        self._context = context
        self._state = context.state
        self._berths = berths
        self._alarms = alarms

    def after_change(self, berth: str) -> None:
        """Moves a berth's queue up, times its exit, and clears the alarms that no longer apply."""
        context, state = self._context, self._state
        if berth not in state.berths and berth in state.queues:
            fields = fields_of(state.queues[berth][0])
            context.write(Interposed(context.now, context.area_id, berth, "queue", **fields))
        self._time_exit(berth)
        self.clear_exit_if_due(berth)
        if len(state.approaching(berth)) <= self._berths.definition(berth).queue_size:
            self._alarms.clear(AlarmKind.QUEUE_FULL, berth, "the queue has room")
        if berth not in state.berths:
            self._alarms.clear(AlarmKind.BERTH_REMOVED, berth, "the berth was emptied")

    def clear_exit_if_due(self, berth: str) -> None:
        due = self._exit_due(berth)
        if due and due <= self._context.now:
            self._berths.cancel(berth, "exit")

    def restore_timers(self) -> None:
        for berth in self._state.berths:
            self._time_exit(berth)

    def _time_exit(self, berth: str) -> None:
        due = self._exit_due(berth)
        if due and due > self._context.now:
            self._context.set_timer(due, "exit", berth)

    def _exit_due(self, berth: str) -> datetime | None:
        """When a berth with `clear_seconds` will clear by itself."""
        seconds = self._berths.definition(berth).clear_seconds
        if seconds is None or not self._berths.movable(berth):
            return None
        return self._state.filled_at[berth] + timedelta(seconds=seconds)
