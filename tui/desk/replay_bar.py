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
from tui.model.replay_player import ReplayPlayer

_FRAME_SECONDS: Final = 0.1


class ReplayBar(Vertical, can_focus=True):
    HELP = "## Replay\nThe panel shows the past. Alarms below are live, and go on sounding."
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape", "leave", "Leave"),
        Binding("space", "pause", "Pause"),
        Binding("minus", "speed(-1)", "Slower"),
        Binding("plus,equals_sign", "speed(1)", "Faster"),
        Binding("comma", "step(-1)", "Step back"),
        Binding("full_stop", "step(1)", "Step"),
        Binding("left_square_bracket", "skip(-60)", "Minute back"),
        Binding("right_square_bracket", "skip(60)", "Minute on"),
        Binding("g", "ask", "Go to"),
    ]

    class Moved(Message):
        pass

    class Left(Message):
        pass

    def __init__(self, colours: Colours) -> None:
        super().__init__()
        self.player: ReplayPlayer | None = None
        self._colours = colours
        self._trouble = ""
        self._status = Static()
        self._where = Input(
            placeholder="Go to: 14:05, a date and time, or minutes back", compact=True
        )
        self._last_frame = 0.0

    def compose(self) -> ComposeResult:
        yield self._status
        yield self._where

    def on_mount(self) -> None:
        self._frames = self.set_interval(_FRAME_SECONDS, self._frame, pause=True)

    def start(self, player: ReplayPlayer, time: datetime) -> None:
        self.player, player.paused = player, True
        self.display = True
        self._where.display = False
        self.focus()
        self._do(self._begin(player, time))

    def stop(self) -> None:
        self.player, self.display = None, False
        self._frames.pause()

    async def _begin(self, player: ReplayPlayer, time: datetime) -> None:
        await player.seek(time)
        player.paused = False
        self._last_frame = monotonic()
        self._frames.resume()

    async def _frame(self) -> None:
        elapsed, self._last_frame = monotonic() - self._last_frame, monotonic()
        if self.player and not self.player.paused:
            await self._attempt(self.player.play(min(elapsed, 1)))

    def _do(self, work: Awaitable[None]) -> None:
        self.run_worker(self._attempt(work))

    async def _attempt(self, work: Awaitable[None]) -> None:
        self._trouble = ""
        try:
            await work
        except ServiceError as error:
            self._trouble = str(error)
            if self.player:
                self.player.paused = True
        self._show()

    def _show(self) -> None:
        if (player := self.player) is None:
            return
        state = "end of the record" if player.at_end else "paused" if player.paused else "playing"
        self._status.update(
            Text.assemble(
                (" REPLAY ", self._colours["replay"]),
                f" {player.view.local(player.time):%a %d %b %Y %H:%M:%S}",
                f"  ×{player.speed:g}  {state}\n",
                (printable(self._trouble), self._colours["warning"]),
            ),
            layout=False,
        )
        self.post_message(self.Moved())

    def action_leave(self) -> None:
        if self._where.display:
            self._where.display = False
            self.focus()
        else:
            self.post_message(self.Left())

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
            self._do(self.player.step(by))

    def action_skip(self, seconds: int) -> None:
        if self.player:
            self._do(self.player.seek(self.player.time + timedelta(seconds=seconds)))

    def action_ask(self) -> None:
        self._where.value, self._where.display = "", True
        self._where.focus()

    def on_input_submitted(self, event: Input.Submitted) -> None:
        event.stop()
        if self.player is None:
            return
        try:
            self._do(self.player.seek(self.player.moment_meant(event.value)))
        except ValueError as error:
            self._trouble = str(error)
            self._show()
        else:
            self.action_leave()
