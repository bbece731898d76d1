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
from tui.colours import Colours

_POLL_SECONDS: Final = 0.1
_RING_SECONDS: Final = 2


class Port(Protocol):
    def write(self, data: bytes) -> None: ...
    def close(self) -> None: ...


Connect = Callable[[Callable[[bytes], None], Callable[[str | None], None]], Port]


class FringeUnit(App[None]):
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
        self._acknowledged: str | None = None
        self._rung_at = 0.0
        self._approaching = 0
        self._port: Port | None = None

    def compose(self) -> ComposeResult:
        yield self._face
        yield Footer()

    def on_mount(self) -> None:
        self._port = self._connect(self._received, self._troubled)
        self.set_interval(_POLL_SECONDS, self._poll)

    def on_unmount(self) -> None:
        port, self._port = self._port, None
        if port:
            port.close()

    def on_key(self, event: events.Key) -> None:
        if event.is_printable and (key := event.character) and key not in (RESET, RUB_OUT):
            self.action_send_key(key.upper())

    def action_send_key(self, key: str) -> None:
        self._act(lambda now: self._end.key(key, now))

    def action_transmit(self) -> None:
        self._act(self._end.transmit)

    def action_arrived(self) -> None:
        self._act(self._end.clear_first)

    def action_acknowledge(self) -> None:
        self._acknowledged = self._end.alarm(monotonic())

    def _act(self, act: Callable[[float], None]) -> None:
        self._reply = ""
        try:
            act(monotonic())
        except ValueError as error:
            self._reply = str(error)
        self._poll()

    def _received(self, data: bytes) -> None:
        self._end.receive(data, monotonic())
        self._poll()

    def _troubled(self, trouble: str | None) -> None:
        self._end.station.port_changed(trouble, monotonic())

    def _poll(self) -> None:
        if self._port is None:
            return
        now, end = monotonic(), self._end
        self._port.write(end.poll(now))
        alarm, approaching = end.alarm(now), end.display.total if end.display else 0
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
        end, colours = self._end, self._colours
        working, display = end.is_working(now), end.display

        def window(caption: str, description: str, remark: str = "") -> Text:
            lit = colours["description" if working else "description_invalid"]
            face = f"[{printable(description)}]" if description else "····"
            return Text.assemble(
                f"{caption:18}",
                (f"{face:^10}", lit if description else colours["berth_empty"]),
                remark,
            )

        trains = list(display.approaching if display else ()) + [""] * DISPLAYED_APPROACHES
        more = max(self._approaching - DISPLAYED_APPROACHES, 0)
        standing = (" LINKED ", colours["live"]) if working else (" NOT VALID ", colours["alarm"])
        peer = f" to {printable(end.station.peer.name)}" if end.station.peer else ""
        lines = [
            Text.assemble(standing, (f" Fringe unit{peer}\n", "bold")),
            *(
                window(f"{ordinal(n + 1)} approaching", trains[n])
                for n in range(DISPLAYED_APPROACHES)
            ),
            Text(f"{'':18}and {more} more" if more else ""),
            window("Set-up", end.set_up, "  sending" if end.pending else ""),
            window("Last sent", display.last_sent if display else ""),
            Text(f"\n{self._reply}"),
        ]
        if alarm:
            lit = colours["alarm"] if not new_alarm or int(now * 2) % 2 else "bold"
            lines.append(
                Text.assemble(
                    (" ALARM NEW " if new_alarm else " ALARM ", lit), " ", printable(alarm)
                )
            )
        return Text("\n").join(lines)
