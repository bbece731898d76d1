"""The replay controls, which stand in for the control unit during a replay."""

from collections.abc import Awaitable
from datetime import datetime, timedelta
from time import monotonic
from typing import ClassVar, Final

from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.message import Message
from textual.widgets import Input, Static

from describer.client.address import ServiceError
from stepping_tables.files.text import printable
from tui.colours import Colours
from tui.keyboard.ordered_app import HOLDS_KEYS
from tui.model.replay_player import ReplayPlayer

_FRAME_SECONDS: Final = 0.1
# If the console is held up for longer than this, the replay does not leap to catch up.
_LONGEST_FRAME_SECONDS: Final = 1


class ReplayBar(Vertical, can_focus=True):
    """Drives a `ReplayPlayer` from a timer and the keys, and shows its time and speed."""

    HELP = "## Replay\nThe panel shows the past. Alarms below are live, and go on sounding."
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "leave", "Leave"),
        Binding("space", "pause", "Pause"),
        Binding("g", "go_to", "Go to"),
        Binding("minus", "speed(-1)", "Slower"),
        Binding("plus,equals_sign", "speed(1)", "Faster"),
        Binding("comma", "step(-1)", "Step back"),
        Binding("full_stop", "step(1)", "Step"),
        Binding("left_square_bracket", "skip(-60)", "Minute back"),
        Binding("right_square_bracket", "skip(60)", "Minute on"),
    ]

    class ReplayMoved(Message):
        """The replay may have moved, so the panel needs redrawing."""

    class ReplayLeft(Message):
        """The signaller has asked to leave the replay."""

    def __init__(self, colours: Colours) -> None:
        super().__init__()
        self.player: ReplayPlayer | None = None  # None unless a replay is on
        self._colours = colours
        self._error = ""
        self._status = Static()
        self._destination = Input(
            placeholder="Go to: 14:05, a date and time, or minutes back", compact=True
        )
        self._last_frame = 0.0

    def compose(self) -> ComposeResult:
        yield self._status
        yield self._destination

    def on_mount(self) -> None:
        self._frames = self.set_interval(_FRAME_SECONDS, self._frame, pause=True)

    def start(self, player: ReplayPlayer, time: datetime) -> None:
        self.player = player
        player.paused = True  # until its first page has come
        self.display = True
        self._destination.display = False
        self.focus()
        self._in_background(self._begin(player, time))

    def stop(self) -> None:
        self.player = None
        self.display = False
        self._frames.pause()

    async def _begin(self, player: ReplayPlayer, time: datetime) -> None:
        await player.seek(time)
        player.paused = False
        self._last_frame = monotonic()
        self._frames.resume()

    async def _frame(self) -> None:
        now = monotonic()
        elapsed = now - self._last_frame
        self._last_frame = now
        if self.player and not self.player.paused:
            await self._attempt(self.player.play(min(elapsed, _LONGEST_FRAME_SECONDS)))

    def _in_background(self, work: Awaitable[None]) -> None:
        self.run_worker(self._attempt(work), group=HOLDS_KEYS)

    async def _attempt(self, work: Awaitable[None]) -> None:
        """Awaits something that the player does. If the service fails, it pauses and says why."""
        self._error = ""
        try:
            await work
        except ServiceError as error:
            self._error = str(error)
            if self.player:
                self.player.paused = True
        self._show()

    def _show(self) -> None:
        if (player := self.player) is None:
            return
        self._status.update(
            Text.assemble(
                (" REPLAY ", self._colours["replay"]),
                f" {player.view.local(player.time):%a %d %b %Y %H:%M:%S}",
                f"  ×{player.speed:g}  {_activity(player)}\n",
                (printable(self._error), self._colours["warning"]),
            ),
            layout=False,
        )
        self.post_message(self.ReplayMoved())

    def action_leave(self) -> None:
        """Closes the "go to" box if that is open, and otherwise leaves the replay."""
        if self._destination.display:
            self._destination.display = False
            self.focus()
        else:
            self.post_message(self.ReplayLeft())

    def action_pause(self) -> None:
        if self.player:
            self.player.paused = not self.player.paused
            self._frames.resume()
            self._show()

    def action_speed(self, by: int) -> None:
        if self.player:
            self.player.change_speed(by)
            self._show()

    def action_step(self, by: int) -> None:
        if self.player:
            self._in_background(self.player.step(by))

    def action_skip(self, seconds: int) -> None:
        if self.player:
            self._in_background(self.player.seek(self.player.time + timedelta(seconds=seconds)))

    def action_go_to(self) -> None:
        self._destination.value = ""
        self._destination.display = True
        self._destination.focus()

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        if self.player is None:
            return
        try:
            self._in_background(self.player.seek(self.player.parse_destination(event.value)))
        except ValueError as error:
            self._error = str(error)
            self._show()
        else:
            self.action_leave()


def _activity(player: ReplayPlayer) -> str:
    if player.at_end:
        return "end of the record"
    return "paused" if player.paused else "playing"
