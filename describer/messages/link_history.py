"""Compares what one end of a link has sent with what the other says that it has had.

The receiver's account is read newest first, as far back as a message on which the two agree.
"""

from collections.abc import Sequence
from typing import Final, NamedTuple

from describer.messages.link_messages import UNKNOWN_TYPE, Sent, Summary

# How many messages each end remembers, in each direction.
HISTORY: Final = 100

# The place of a message that is older than any in the sender's history.
_BEFORE_HISTORY: Final = -1


class Difference(NamedTuple):
    """How the two accounts differ. Each list is oldest first."""

    agreed: list[Sent]  # the sender's history, up to where the two part
    had: list[Summary]  # the receiver's, from the last message on which they agree
    forgotten: list[Summary]  # had, and the sender has no record of sending them
    missed: list[Sent]  # checked back, and the receiver has no record of them
    has_common_past: bool
    # The sender has lost so much that the receiver's account does not reach back to its own.
    has_gap: bool = False

    @property
    def is_in_step(self) -> bool:
        return not (self.forgotten or self.missed)


def is_common_ground(sent: Sequence[Sent], heard: Summary) -> bool:
    """True if the sender knows that the receiver had got this far, so nothing older is in doubt."""
    at = _place_of(sent, heard)
    return at is not None and at <= _last_checked_back(sent)


def compare(sent: Sequence[Sent], heard: Sequence[Summary]) -> Difference:
    """Holds the sender's history, oldest first, against the receiver's, newest first."""
    ground = next((at for at, each in enumerate(heard) if is_common_ground(sent, each)), None)
    had = list(reversed(heard if ground is None else heard[: ground + 1]))
    places = [_place_of(sent, each) for each in had]
    forgotten = [each for each, at in zip(had, places, strict=True) if at is None]
    if ground is None and _begins_after(had, sent):
        return Difference(
            list(sent[: _last_checked_back(sent) + 1]), had, forgotten, [], True, True
        )
    parting = 0 if ground is None or places[0] is None else places[0] + 1
    missed = [each for each in sent[parting:] if each.checked_back]
    return Difference(list(sent[:parting]), had, forgotten, missed, ground is not None)


def _begins_after(had: Sequence[Summary], sent: Sequence[Sent]) -> bool:
    """True if the receiver's account was cut short before it got back to the sender's."""
    if not (had and sent):
        return False
    oldest, last = had[0], sent[max(_last_checked_back(sent), 0)].summary
    is_cut_short = len(had) >= HISTORY or oldest.type == UNKNOWN_TYPE
    return is_cut_short and oldest.series == last.series and oldest.number >= last.number


def _last_checked_back(sent: Sequence[Sent]) -> int:
    places = reversed(range(len(sent)))
    return next((at for at in places if sent[at].checked_back), _BEFORE_HISTORY)


def _place_of(sent: Sequence[Sent], heard: Summary) -> int | None:
    """Where a message is in the sender's history. None if the sender did not send it."""
    for at in reversed(range(len(sent))):
        if _is_same(sent[at].summary, heard):
            return at
    if sent and sent[0].summary.series == heard.series and heard.number < sent[0].summary.number:
        return _BEFORE_HISTORY
    return None


def _is_same(ours: Summary, theirs: Summary) -> bool:
    if (ours.series, ours.number) != (theirs.series, theirs.number):
        return False
    if UNKNOWN_TYPE in (ours.type, theirs.type):
        return True
    # A withdrawal does not carry its descriptions, and an earlier release gives no stamp.
    return (
        (ours.type, ours.ref) == (theirs.type, theirs.ref)
        and theirs.stamp in ("", ours.stamp)
        and (ours.type != "I" or ours.descriptions == theirs.descriptions)
    )
