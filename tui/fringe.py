"""The satellite fringe unit. It has no database, and shows only what the main box tells it."""

import asyncio
from collections.abc import Callable
from time import monotonic
from typing import ClassVar, Final, Protocol

from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Static

from describer.link.frame_types import RESET, RUB_OUT
from describer.link.satellite_end import SatelliteEnd
from describer.messages.record_text import ordinal
from stepping_tables.berths import DISPLAYED_APPROACHES
from stepping_tables.files.text import printable
from tui.annunciator import FLASH_SECONDS
from tui.colours import Colours
from tui.keyboard.ordered_app import HOLDS_KEYS, LOOK_SECONDS, OrderedApp
from tui.keyboard.waiting_keys import event_time
from tui.model.fringe_keying import FringeKeying
from tui.model.outstanding import REACTION_SECONDS

_POLL_SECONDS: Final = 0.1
_RING_SECONDS: Final = 2  # between rings, while an alarm is new
_CAPTION_WIDTH: Final = 18


class Port(Protocol):
    """The line to the main box."""

    def write(self, data: bytes) -> None: ...
    def close(self) -> None: ...


# Opens the port. It is given a callback for bytes read, and one for the port's error, which is
# None when the port opens.
Connect = Callable[[Callable[[bytes], None], Callable[[str | None], None]], Port]


class FringeUnit(OrderedApp):
    """The screen and keys of a satellite. `SatelliteEnd` and `FringeKeying` hold its rules."""

    TITLE = "describer fringe"
    # The alarm has its room first, so that a small window cannot cut it off.
    CSS = "#face { padding: 1 2 0 2; height: 1fr; } #alarm { padding: 0 2; height: auto; }"
    ENABLE_COMMAND_PALETTE = False
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "transmit", "Transmit"),
        Binding("escape", f"send_key('{RESET}')", "Reset"),
        Binding("backspace,delete", f"send_key('{RUB_OUT}')", "Rub out", show=False),
        Binding("f2", "arrived", "First has arrived"),
        Binding("f8", "acknowledge", "Ack"),
        Binding("ctrl+q", "quit", "Quit", priority=True),
    ]

    def __init__(self, end: SatelliteEnd, connect: Connect, colours: Colours) -> None:
        super().__init__()
        self._end = end
        self._connect = connect
        self._colours = colours
        self._face = Static(id="face")
        self._alarm_line = Static(id="alarm")
        self._keying = FringeKeying(end)
        self._alarm: str | None = None  # the words of the alarm that is shown
        self._alarm_since = 0.0  # by `event_time`
        self._acknowledged: str | None = None  # the words of the alarm that was acknowledged
        self._rung_at = 0.0
        self._approaching = 0  # how many trains were approaching at the last poll
        self._port: Port | None = None

    def compose(self) -> ComposeResult:
        yield from (self._face, self._alarm_line, self.key_bar)

    def on_mount(self) -> None:
        self._port = self._connect(self._received, self._port_changed)
        self.set_interval(_POLL_SECONDS, self._poll)

    def on_unmount(self) -> None:
        port, self._port = self._port, None
        if port:
            port.close()

    def on_key(self, event: events.Key) -> None:
        if event.is_printable and (key := event.character) and key not in (RESET, RUB_OUT):
            self.action_send_key(key.upper())

    def action_send_key(self, key: str) -> None:
        self._keying.key(key, monotonic())
        self._hold_keys()

    def action_transmit(self) -> None:
        self._keying.transmit(monotonic())
        if self._keying.query:
            self.bell()
        self._hold_keys()

    def action_arrived(self) -> None:
        self._keying.clear_first(monotonic())
        self._hold_keys()

    def action_acknowledge(self) -> None:
        """Acknowledges the alarm, if it was on the screen when the key was pressed."""
        alarm = self._end.alarm(monotonic())
        if alarm == self._alarm and self._alarm_since <= self.pressed_at:
            self._acknowledged = alarm
            self._end.acknowledge(monotonic())
            self._poll()

    def _hold_keys(self) -> None:
        """Sends what a key has made, and keeps the next key until the main box has answered."""
        self._poll()
        self.run_worker(self._until_answered(), group=HOLDS_KEYS)

    async def _until_answered(self) -> None:
        while self._keying.is_unanswered(monotonic()):
            await asyncio.sleep(LOOK_SECONDS)
        if failure := self._keying.failure():
            self.drop_waiting_keys(failure)
            if self._end.refusal:
                self._acknowledged = None  # the words may be the same, but it is another train

    def _received(self, data: bytes) -> None:
        self._end.receive(data, monotonic())
        self._poll()

    def _port_changed(self, error: str | None) -> None:
        self._end.station.port_changed(error, monotonic())

    def _poll(self) -> None:
        """Writes what is waiting to go, rings for a new train or a new alarm, and redraws."""
        if self._port is None:
            return
        now, end = monotonic(), self._end
        self._port.write(end.poll(now))
        alarm = end.alarm(now)
        approaching = end.display.total if end.display else 0
        if alarm is None:
            self._acknowledged = None
        new_alarm = alarm != self._acknowledged
        if approaching > self._approaching or (new_alarm and now - self._rung_at >= _RING_SECONDS):
            self._rung_at = now
            self.bell()
        self._approaching = approaching
        if (face := self._draw(now)) != self._face.content:
            self._face.update(face, layout=False)
        self._draw_alarm(now, alarm, new_alarm)

    def _draw_alarm(self, now: float, alarm: str | None, is_new: bool) -> None:
        line = Text()
        if alarm:
            lit = not is_new or int(now / FLASH_SECONDS) % 2 == 1
            badge = " ALARM NEW " if is_new else " ALARM "
            line.append(badge, self._colours["alarm"] if lit else "bold")
            line.append(f" {printable(alarm)}")
        if line != self._alarm_line.content:
            self._alarm_line.update(line)
        if alarm != self._alarm:
            # For a moment, F8 is still meant for a new alarm whose place this one has taken.
            displaces = self._alarm not in (None, self._acknowledged)
            self._alarm = alarm
            self._alarm_since = event_time() + (REACTION_SECONDS if displaces else 0)

    def _draw(self, now: float) -> Text:
        end = self._end
        working = end.is_working(now)
        lines = [self._heading(working)]
        trains = end.display.approaching if end.display else ()
        for index in range(DISPLAYED_APPROACHES):
            train = trains[index] if index < len(trains) else ""
            lines.append(self._window(f"{ordinal(index + 1)} approaching", train, working))
        more = self._approaching - DISPLAYED_APPROACHES
        lines += [
            Text(f"{'':{_CAPTION_WIDTH}}and {more} more" if more > 0 else ""),
            self._window("Set-up", end.set_up, working).append("  sending" if end.pending else ""),
            self._window("Last sent", end.display.last_sent if end.display else "", working),
            Text(),
        ]
        if query := self._keying.query:
            badge = (" QUERY ", self._colours["warning"])
            lines.append(Text.assemble(badge, f" {printable(query)}. Enter again sends it"))
        lines += [Text(printable(refusal)) for refusal in self._keying.refusals]
        return Text("\n").join(lines)

    def _heading(self, working: bool) -> Text:
        status, colour = (" LINKED ", "live") if working else (" NOT VALID ", "alarm")
        peer = self._end.station.peer
        to_peer = f" to {printable(peer.name)}" if peer else ""
        return Text.assemble((status, self._colours[colour]), (f" Fringe unit{to_peer}\n", "bold"))

    def _window(self, caption: str, description: str, working: bool) -> Text:
        """A caption and a description, which is struck through unless the link is working."""
        if description:
            face = f"[{printable(description)}]"
            colour = "description" if working else "description_invalid"
        else:
            face, colour = "····", "berth_empty"
        return Text.assemble(f"{caption:{_CAPTION_WIDTH}}", (f"{face:^10}", self._colours[colour]))
