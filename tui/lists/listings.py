"""The console's lists as lines of text: berths, alarms, the log, notes and links."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import groupby

from rich.text import Text

from describer.messages.alarms import AlarmKind
from describer.messages.api_responses import LogLine
from describer.messages.record_text import ordinal
from describer.messages.records import Alarm, Note
from describer.messages.state import Place
from stepping_tables.berths import Berth
from stepping_tables.files.text import printable
from tui.colours import Colours
from tui.lists.lines import Line
from tui.model.area_view import AreaView, DrawOptions
from tui.model.outstanding import outstanding_alarms
from tui.panel.berth_faces import berth_face


def berth_lines(view: AreaView, options: DrawOptions, colours: Colours) -> Iterator[Line]:
    """The list view: a line for each berth, and one for each train queued behind it."""
    yield Line(Text.assemble((f"{'BERTH':9}{'TRAIN':12}{'SINCE':10}{'LINE':15}PLACE", "bold")))
    for name in view.berth_names:
        last_position = max(len(view.state.approaching(name)), 1)
        for position in range(1, last_position + 1):
            yield _berth_line(view, Place(name, position), options, colours)


def _berth_line(view: AreaView, place: Place, options: DrawOptions, colours: Colours) -> Line:
    berth = view.plan.berths.get(place.berth) or Berth(place.berth)
    is_queued = place.position > 1
    heading = f"  {ordinal(place.position)}" if is_queued else place.berth
    face, colour = berth_face(view, place, options)
    if view.occupant(place) is None and colour != "selected":
        face = ""  # it would only repeat the berth's name
    filled_at = None if is_queued else view.state.filled_at.get(place.berth)
    remarks = [
        berth.label,
        berth.role,
        "blind" if berth.blind else "",
        "held" if view.state.is_held(*place) else "",
    ]
    text = Text.assemble(
        f"{heading:8} ",
        (face, colours[colour]),
        " " * max(12 - len(face), 1),
        f"{view.local(filled_at):%H:%M:%S}  " if filled_at else " " * 10,
        f"{printable(berth.line):14} ",
        printable(", ".join(filter(None, remarks))),
    )
    return Line(text, place)


def alarm_lines(views: Mapping[str, AreaView], colours: Colours, lit: bool) -> Iterator[Line]:
    """The alarms of all these areas. New ones flash, by being coloured only while `lit`."""
    for listed in outstanding_alarms(views.values()):
        alarm, acknowledged = listed
        view = views[alarm.area]
        badge = f" {alarm.severity.upper():7} {'   ' if acknowledged else 'NEW'} "
        text = Text.assemble(
            (badge, colours[alarm.severity] if lit or acknowledged else "bold"),
            f" {view.local(alarm.time):%H:%M:%S} ",
            f"{alarm.area} " if len(views) > 1 else "",
            (printable(alarm.message), "" if acknowledged else "bold"),
            _whereabouts(view, alarm),
            f" ×{alarm.count}" if alarm.count > 1 else "",
        )
        yield Line(text, listed)


def _whereabouts(view: AreaView, alarm: Alarm) -> str:
    """Says where a train that is not described has got to, if it has stepped on."""
    if alarm.alarm != AlarmKind.NOT_DESCRIBED:
        return ""
    place = view.state.place_of(int(alarm.subject))
    return f"; now in {place.berth}" if place and place.berth != alarm.berth else ""


def log_lines(view: AreaView, log: Iterable[LogLine], colours: Colours) -> Iterator[Line]:
    """The log, which comes latest first. Repeats of the same words and origin make one line."""
    for _, repeats in groupby(log, lambda line: (line.text, line.origin)):
        latest, *earlier = repeats
        text = Text.assemble((f"{view.local(latest.time):%d %b %H:%M:%S} ", "dim"))
        if latest.kind in ("alarm", "warning"):
            text.append(latest.kind.upper(), colours[latest.kind]).append(" ")
        text.append(printable(latest.text))
        if earlier:
            text.append(f" ×{len(earlier) + 1}")
        text.append(f"  {printable(latest.origin)}", "dim")
        yield Line(text)


def note_lines(notes: Iterable[Note], colours: Colours) -> Iterator[Line]:
    for note in notes:
        title = (f"✎ {printable(note.title)}", colours["note"])
        yield Line(Text.assemble((f"{note.id} ", "dim"), title, "  ", printable(note.text)), note)


def link_lines(view: AreaView, colours: Colours) -> Iterator[Line]:
    """The health of each link, and what it last carried."""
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
