"""The console's lists as lines of text: berths, alarms, the log and notes."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby
from typing import NamedTuple

from rich.text import Text

from describer.messages.alarms import AlarmKind
from describer.messages.api_responses import LogLine
from describer.messages.record_text import ordinal
from describer.messages.records import Alarm, Note
from stepping_tables.berths import Berth
from stepping_tables.files.text import printable
from tui.colours import Colours
from tui.lists.lines import Line
from tui.model.area_view import AreaView, Look, Place
from tui.panel.berth_faces import berth_face


class Outstanding(NamedTuple):
    alarm: Alarm
    acknowledged: bool


def berth_lines(view: AreaView, look: Look, colours: Colours) -> Iterator[Line]:
    yield Line(Text.assemble((f"{'BERTH':9}{'TRAIN':12}{'SINCE':10}{'LINE':15}PLACE", "bold")))
    for name in view.berth_names:
        berth = view.plan.berths.get(name) or Berth(name)
        for position in range(1, max(len(view.state.approaching(name)), 1) + 1):
            place = Place(name, position)
            face, colour = berth_face(view, place, look)
            if view.occupant(place) is None and colour != "selected":
                face = ""
            filled = view.state.filled_at.get(name) if position == 1 else None
            remarks = [berth.label, berth.role, "blind" * berth.blind]
            remarks.append("held" * (position == 1 and name in view.state.held))
            text = Text.assemble(
                f"{name if position == 1 else '  ' + ordinal(position):8} ",
                (face, colours[colour]),
                " " * max(12 - len(face), 1),
                f"{view.local(filled):%H:%M:%S}  " if filled else " " * 10,
                f"{printable(berth.line):14} ",
                printable(", ".join(filter(None, remarks))),
            )
            yield Line(text, place)


def outstanding(views: Iterable[AreaView]) -> list[Outstanding]:
    """Those not acknowledged first, alarms before warnings, and then the oldest first."""
    found = [
        Outstanding(alarm, alarm.id in view.state.acknowledged)
        for view in views
        for alarm in view.state.alarms.values()
    ]
    return sorted(found, key=lambda o: (o.acknowledged, o.alarm.severity, o.alarm.time))


def alarm_lines(views: Mapping[str, AreaView], colours: Colours, lit: bool) -> Iterator[Line]:
    for each in outstanding(views.values()):
        alarm = each.alarm
        word = f" {alarm.severity.upper():7} {'   ' if each.acknowledged else 'NEW'} "
        style = colours[alarm.severity] if lit or each.acknowledged else "bold"
        text = Text.assemble(
            (word, style),
            f" {views[alarm.area].local(alarm.time):%H:%M:%S} ",
            f"{alarm.area} " if len(views) > 1 else "",
            (printable(alarm.message), "" if each.acknowledged else "bold"),
            _whereabouts(views[alarm.area], alarm),
            f" ×{alarm.count}" if alarm.count > 1 else "",
        )
        yield Line(text, each)


def _whereabouts(view: AreaView, alarm: Alarm) -> str:
    place = (
        view.state.place_of(int(alarm.subject)) if alarm.alarm == AlarmKind.NOT_DESCRIBED else None
    )
    return f"; now in {place[0]}" if place and place[0] != alarm.berth else ""


def log_lines(view: AreaView, log: Iterable[LogLine], colours: Colours) -> Iterator[Line]:
    for _, repeats in groupby(log, lambda line: line.text):
        latest, *earlier = repeats
        text = Text.assemble(
            (f"{view.local(latest.time):%d %b %H:%M:%S} ", "dim"),
            (latest.kind.upper(), colours[latest.kind])
            if latest.kind in ("alarm", "warning")
            else "",
            " " if latest.kind in ("alarm", "warning") else "",
            printable(latest.text),
            f" ×{len(earlier) + 1}" if earlier else "",
            (f"  {printable(latest.origin)}", "dim"),
        )
        yield Line(text)


def note_lines(notes: Iterable[Note], colours: Colours) -> Iterator[Line]:
    for note in notes:
        title = (f"✎ {printable(note.title)}", colours["note"])
        yield Line(Text.assemble((f"{note.id} ", "dim"), title, "  ", printable(note.text)), note)


def link_lines(view: AreaView, colours: Colours) -> Iterator[Line]:
    for name in view.plan.links:
        link = view.state.link(name)
        facts = [
            "" if link.up else link.reason,
            f"{len(link.owed)} waiting to go" if link.owed else "",
            f"last sent {link.last_sent}" if link.last_sent else "",
            f"last received {link.last_received}" if link.last_received else "",
        ]
        badge = ("  UP  ", colours["live"]) if link.up else (" DOWN ", colours["warning"])
        yield Line(
            Text.assemble(badge, (f" {name:8} ", "bold"), printable("; ".join(filter(None, facts))))
        )
