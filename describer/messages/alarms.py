"""The kinds of alarm, with how serious each is and what ends it.

The manual says what each means, starting from docs/stepping.md.
"""

from enum import StrEnum
from typing import Final, Literal, NamedTuple

Severity = Literal["alarm", "warning"]


class AlarmKind(StrEnum):
    """What an alarm is about. The values are stored and sent to clients, so none may change."""

    NOT_DESCRIBED = "not-described"
    QUEUE_FULL = "queue-full"
    BERTH_REMOVED = "berth-removed"
    OVERWRITTEN = "overwritten"
    TABLE_CONFLICT = "table-conflict"
    STEP_BLOCKED = "step-blocked"
    FEED_LOST = "feed-lost"
    FEED_BEHIND = "feed-behind"
    NOTHING_HEARD = "nothing-heard"
    LINK_FAILED = "link-failed"
    TRANSMISSION_FAULT = "transmission-fault"
    OUT_OF_STEP = "out-of-step"
    RECEIVED = "received"
    OFFERED = "offered"
    OVERDUE = "overdue"
    WRONG_PLATFORM = "wrong-platform"
    OFF_ROUTE = "off-route"
    NOT_CHANGED = "not-changed"
    TIMETABLE_NOT_LOADED = "timetable-not-loaded"
    OUTPUT_FAILED = "output-failed"
    ARCHIVE_FAILED = "archive-failed"
    NOT_RECORDED = "not-recorded"
    ENGINE_STALLED = "engine-stalled"
    DRIVER_STALLED = "driver-stalled"
    CLOCK_JUMPED = "clock-jumped"
    TABLE_DIFFERS = "table-differs"
    DATA_DAMAGED = "data-damaged"
    LEFT_BEHIND = "left-behind"
    RESTORED = "restored"
    EQUIPMENT = "equipment"
    MAY_HAVE_MOVED = "may-have-moved"
    RECOVERED = "recovered"
    TRACK_UNRELIABLE = "track-unreliable"
    PASSED_AT_DANGER = "passed-at-danger"
    OUT_OF_SEQUENCE = "out-of-sequence"
    POINTS_UNDETECTED = "points-undetected"

    @property
    def severity(self) -> Severity:
        return _TRAITS[self].severity

    @property
    def is_one_off(self) -> bool:
        """True if it tells of something that is over, so that acknowledging it also clears it."""
        return _TRAITS[self].is_one_off

    def is_one_off_for(self, subject: str) -> bool:
        """As `is_one_off`, for one alarm of this kind.

        A transmission fault whose subject is just a link lasts until the link next succeeds. One
        whose subject goes on to say what was lost is a one-off.
        """
        return self.is_one_off or (self is AlarmKind.TRANSMISSION_FAULT and " " in subject)


class _Traits(NamedTuple):
    """How serious a kind of alarm is, and whether acknowledging it ends it."""

    severity: Severity
    is_one_off: bool


_ALARM: Final = _Traits("alarm", is_one_off=False)
_WARNING: Final = _Traits("warning", is_one_off=False)
_ONE_OFF_ALARM: Final = _Traits("alarm", is_one_off=True)
_ONE_OFF_WARNING: Final = _Traits("warning", is_one_off=True)

_TRAITS: Final = {
    AlarmKind.NOT_DESCRIBED: _ALARM,
    AlarmKind.QUEUE_FULL: _ALARM,
    AlarmKind.BERTH_REMOVED: _ALARM,
    AlarmKind.OVERWRITTEN: _ONE_OFF_WARNING,
    AlarmKind.TABLE_CONFLICT: _ONE_OFF_WARNING,
    AlarmKind.STEP_BLOCKED: _ONE_OFF_WARNING,
    AlarmKind.FEED_LOST: _ALARM,
    AlarmKind.FEED_BEHIND: _ALARM,
    AlarmKind.NOTHING_HEARD: _WARNING,
    AlarmKind.LINK_FAILED: _ALARM,
    AlarmKind.TRANSMISSION_FAULT: _ALARM,
    AlarmKind.OUT_OF_STEP: _ONE_OFF_ALARM,
    AlarmKind.RECEIVED: _ONE_OFF_WARNING,
    AlarmKind.OFFERED: _ONE_OFF_WARNING,
    AlarmKind.OVERDUE: _WARNING,
    AlarmKind.WRONG_PLATFORM: _ONE_OFF_WARNING,
    AlarmKind.OFF_ROUTE: _ONE_OFF_WARNING,
    AlarmKind.NOT_CHANGED: _ONE_OFF_WARNING,
    AlarmKind.TIMETABLE_NOT_LOADED: _ONE_OFF_WARNING,
    AlarmKind.OUTPUT_FAILED: _WARNING,
    AlarmKind.ARCHIVE_FAILED: _WARNING,
    AlarmKind.NOT_RECORDED: _ONE_OFF_ALARM,
    AlarmKind.ENGINE_STALLED: _ONE_OFF_ALARM,
    AlarmKind.DRIVER_STALLED: _ALARM,
    AlarmKind.CLOCK_JUMPED: _ONE_OFF_WARNING,
    AlarmKind.TABLE_DIFFERS: _ONE_OFF_ALARM,
    AlarmKind.DATA_DAMAGED: _ONE_OFF_ALARM,
    AlarmKind.LEFT_BEHIND: _ONE_OFF_ALARM,
    AlarmKind.RESTORED: _ONE_OFF_ALARM,
    AlarmKind.EQUIPMENT: _ALARM,
    AlarmKind.MAY_HAVE_MOVED: _ONE_OFF_WARNING,
    AlarmKind.RECOVERED: _ONE_OFF_WARNING,
    AlarmKind.TRACK_UNRELIABLE: _ONE_OFF_WARNING,
    AlarmKind.PASSED_AT_DANGER: _ONE_OFF_WARNING,
    AlarmKind.OUT_OF_SEQUENCE: _ONE_OFF_WARNING,
    AlarmKind.POINTS_UNDETECTED: _WARNING,
}
