"""The satellite fringe unit. It has no database, and shows only what the main box tells it."""

from collections.abc import Callable
from time import monotonic
from typing import ClassVar, Final, Protocol

from rich.text import Text
from textual import events
from textual.app import App, ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Footer, Static

from describer.link.frame_types import RESET, RUB_OUT
from describer.link.satellite_end import SatelliteEnd
from describer.messages.record_text import ordinal
from stepping_tables.berths import DISPLAYED_APPROACHES
from stepping_tables.files.text import printable
from tui.annunciator import FLASH_SECONDS
from tui.colours import Colours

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


class FringeUnit(App[None]):
    """The screen and keys of a satellite. `SatelliteEnd` holds its state and its rules."""

    TITLE = "describer fringe"
    CSS = "Static { padding: 1 2; height: 1fr; }"
    ENABLE_COMMAND_PALETTE = False
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "transmit", "Transmit"),
        Binding("escape", f"send_key('{RESET}')", "Reset"),
        Binding("backspace", f"send_key('{RUB_OUT}')", "Rub out", show=False),
        Binding("f2,delete", "arrived", "First has arrived"),
        Binding("f8", "acknowledge", "Ack"),
        Binding("ctrl+q", "quit", "Quit", priority=True),
    ]

    def __init__(self, end: SatelliteEnd, connect: Connect, colours: Colours) -> None:
        super().__init__()
        self._end = end
        self._connect = connect
        self._colours = colours
        self._face = Static()
        self._shown = Text()
        self._reply = ""
        self._acknowledged: str | None = None  # the words of the alarm that was acknowledged
        self._rung_at = 0.0
        self._approaching = 0  # how many trains were approaching at the last poll
        self._port: Port | None = None

    def compose(self) -> ComposeResult:
        yield self._face
        yield Footer()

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
        self._attempt(lambda now: self._end.key(key, now))

    def action_transmit(self) -> None:
        self._attempt(self._end.transmit)

    def action_arrived(self) -> None:
        self._attempt(self._end.clear_first)

    def action_acknowledge(self) -> None:
        self._acknowledged = self._end.alarm(monotonic())
        self._end.acknowledge(monotonic())

    def _attempt(self, action: Callable[[float], None]) -> None:
        """Does what a key asks, and shows any ValueError as the reply."""
        self._reply = ""
        try:
            action(monotonic())
        except ValueError as error:
            self._reply = str(error)
        self._poll()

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
        if (face := self._draw(now, alarm, new_alarm)) != self._shown:
            self._shown = face
            self._face.update(face, layout=False)

    def _draw(self, now: float, alarm: str | None, new_alarm: bool) -> Text:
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
            Text(f"\n{self._reply}"),
        ]
        if alarm:
            lit = not new_alarm or int(now / FLASH_SECONDS) % 2 == 1
            badge = " ALARM NEW " if new_alarm else " ALARM "
            style = self._colours["alarm"] if lit else "bold"
            lines.append(Text.assemble((badge, style), " ", printable(alarm)))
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
