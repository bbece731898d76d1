"""The replies that the control unit shows."""

from collections import deque
from typing import Final, NamedTuple

from tui.model.command_sender import Reply

REPLIES_SHOWN: Final = 2
# A refusal that is pushed off the screen sooner than this may not have been read.
READING_SECONDS: Final = 2
_MISSED_KEPT: Final = 10


class _Said(NamedTuple):
    reply: Reply
    time: float


class Replies:
    """The latest replies, and the refusals that a burst of commands has hurried off the screen."""

    def __init__(self) -> None:
        self._shown: deque[_Said] = deque()
        self._missed: list[str] = []  # the first few
        self._missed_count = 0

    @property
    def latest_first(self) -> list[Reply]:
        return [said.reply for said in self._shown]

    @property
    def missed(self) -> str:
        """Words for the refusals that went by too fast. They stay until after the next pause."""
        count = self._missed_count
        return f"{count} earlier: {'; '.join(self._missed)}" if count else ""

    def add(self, reply: Reply, now: float) -> None:
        """Adds a reply. `now` is in seconds, on any clock that does not go back."""
        if self._shown and now - self._shown[0].time >= READING_SECONDS:
            self._missed, self._missed_count = [], 0
        self._shown.appendleft(_Said(reply, now))
        if len(self._shown) > REPLIES_SHOWN:
            oldest = self._shown.pop()
            if oldest.reply.refused and now - oldest.time < READING_SECONDS:
                self._missed = [*self._missed, oldest.reply.text][:_MISSED_KEPT]
                self._missed_count += 1
