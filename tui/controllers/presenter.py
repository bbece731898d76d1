"""Chooses what is on the console's screen, and keeps it drawn."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Final

from textual.app import App
from textual.widget import Widget

from describer.client.api import Client
from describer.messages.records import Alarm, Doubted, Note, Record
from describer.messages.state import Place
from describer.messages.stream import is_notable
from tui.annunciator import FLASH_SECONDS, Annunciator
from tui.colours import ColouredText, Colours
from tui.controllers.pacing import RedrawPacer
from tui.desk.desk import Desk
from tui.lists.listings import alarm_lines
from tui.lists.panes import Panes
from tui.model.area_view import AreaView, DrawOptions
from tui.model.doubts import next_offer
from tui.model.live_areas import LiveAreas
from tui.model.outstanding import ListedAlarm, outstanding_alarms
from tui.model.replay_player import HistorySource, ReplayPlayer
from tui.model.selection import Selection
from tui.railway_view import RailwayView
from tui.reports.screens import Reports
from tui.title_bar import TitleBar

_CLOCK_SECONDS: Final = 0.2
# A train that is overdue grows later with no record to say so, so all is redrawn this often.
_LATENESS_SECONDS: Final = 5


@dataclass(frozen=True)
class DataSources:
    """Where a console gets what it shows."""

    live: LiveAreas
    history: HistorySource
    client: Client | None  # None when a recording is being watched


class Presenter:
    """Knows which area is shown, live or in replay, and draws it on the widgets round the desk."""

    def __init__(
        self,
        app: App[None],
        desk: Desk,
        sources: DataSources,
        colours: Colours,
        *,
        view_only: bool,
        approach_sound: bool,
    ) -> None:
        self.area: str | None = None  # until one is chosen, or the first is heard of
        self.selection = Selection()
        self.annunciator = Annunciator(lambda: app.bell(), approach_sound=approach_sound)
        self.panes = Panes(sources.history, sources.client, colours)
        self.reports = Reports(sources.client, colours)
        self.railway = RailwayView(self.reports, colours)
        self._app = app
        self._desk = desk
        self._offer: Doubted | None = None  # the recovery that the control unit last named
        self._live = sources.live
        self._history = sources.history
        self._is_recording = sources.client is None
        self._colours = colours
        self._view_only = view_only
        self._title_bar = TitleBar(colours)
        self._keyed_marks: tuple[Place | None, bool] = (None, False)  # as they were last drawn
        self._wants_names = False
        self._was_valid = False
        self._pacer = RedrawPacer(app, self.redraw)

    def widgets(self) -> Iterator[Widget]:
        """All the widgets, from the top of the screen down."""
        yield self._title_bar
        yield self.railway
        yield from self._desk.units
        yield self.panes

    def start_timers(self) -> None:
        self._app.set_interval(FLASH_SECONDS, self._flash)
        self._app.set_interval(_CLOCK_SECONDS, self._draw_title)
        self._app.set_interval(_LATENESS_SECONDS, self.redraw_soon)

    @property
    def view(self) -> AreaView | None:
        """What is on the panel: the replay if there is one, and otherwise the live area."""
        return self._player.view if self._player else self._live.views.get(self.area or "")

    @property
    def is_replaying(self) -> bool:
        return self._player is not None

    @property
    def alarms(self) -> list[ListedAlarm]:
        """The live alarms of every area, whichever is shown."""
        return outstanding_alarms(self._live.views.values())

    # Choosing what is shown.

    def show_area(self, area: str) -> None:
        """Changes area. A replay goes on there, from the time that it had reached."""
        self.area = area
        self.selection.forget_choice()
        self._desk.control.action_reset()
        if self._player:
            self.start_replay(self._player.time)
        self.panes.fetch(self.view)
        self.reports.fetch(self.view)

    def show_next_area(self) -> None:
        if areas := list(self._live.views):
            index = areas.index(self.area) + 1 if self.area in areas else 0
            self.show_area(areas[index % len(areas)])

    def start_replay(self, time: datetime) -> None:
        view = self._live.views[self.area or ""]
        self._desk.control.action_reset()
        self._desk.show_only(self._desk.replay)
        self._desk.replay.start(ReplayPlayer(self._history, view.plan, time), time)
        self.panes.fetch(view)

    def show_train_in(self, place: Place) -> None:
        """Brings up the running of the train at a place, if the timetable knows of it."""
        if self.view and self.selection.choose(self.view, place):
            self.panes.turn_to("train")

    def toggle_report(self, name: str) -> None:
        """Opens a report, or closes it. "why" starts from whatever has been keyed."""
        set_up = self._desk.control.set_up
        keyed = set_up.place.berth if set_up.place else set_up.first
        subject = keyed if name == "why" else ""
        is_new_subject = subject and not set_up.is_spent and self._desk.control.has_focus
        if self.reports.showing == name and not is_new_subject:
            self.close_report()
            return
        set_up.is_spent |= bool(subject and not set_up.second)
        self.reports.turn_to(name, self.view, subject)
        self.redraw()

    def open_note(self, note: Note | None) -> None:
        """Opens the form on a note. A new one starts under the keyed berth, or at the top left."""
        set_up, panel = self._desk.control.set_up, self.railway.panel
        if set_up.place and (berth := panel.spot_of(set_up.place)):
            set_up.is_spent |= not set_up.second
            spot = berth.moved(down=1)
        else:
            spot = panel.top_left.moved(across=2, down=1)
        self._desk.show_only(self._desk.note_form)
        self._desk.note_form.open(spot, note)
        self.redraw()

    def close_report(self) -> None:
        self.reports.turn_to(None, None)
        self.back_to_panel()

    def back_to_panel(self) -> None:
        """Closes any form, and any report that is covering the panel."""
        if self.railway.is_covered:
            self.reports.turn_to(None, None)
        self._desk.close_forms()
        self.redraw()

    def toggle_names(self) -> None:
        self._wants_names = not self._wants_names
        self.redraw()

    def toggle_list(self) -> None:
        self.railway.wants_list = not self.railway.wants_list
        self.redraw()

    # Drawing it.

    def area_changed(self, area: str | None, records: list[Record] | None) -> None:
        """Brings the screen up to date after a message from the stream. See `LiveAreas.follow`."""
        self.area = self.area or area
        self._ring_if_newly_invalid()
        affects_lists = records is None or any(map(is_notable, records))
        if area and area == self.area:
            self.annunciator.ring_for_approach(self._live.views[area], records or ())
            if affects_lists:
                self.panes.fetch(self.view)
        if any(isinstance(record, Alarm) for record in records or ()):
            self.panes.bring_up_alarms()
        if area == self.area or affects_lists:
            self.redraw_soon()

    def set_up_changed(self) -> None:
        """Marks the berth that has been keyed, in place of whatever an interrogation found."""
        set_up = self._desk.control.set_up
        if set_up.first:
            self.selection.point_at("")
        if set_up.place:
            self.show_train_in(set_up.place)
        if (marks := (set_up.place, bool(set_up.first))) != self._keyed_marks:
            self._keyed_marks = marks
            self.redraw()  # which most keys need not wait for
        if set_up.place:
            self.railway.reveal(set_up.place)

    def redraw_soon(self) -> None:
        """Asks for a redraw. A burst of changes is then drawn once."""
        self._pacer.ask()

    def redraw(self) -> None:
        with self._pacer.drawing():
            self._draw()

    def _draw(self) -> None:
        self._draw_title()
        self._draw_alarms()
        if (view := self.view) is None:
            return
        now = self._now()
        note_form = self._desk.note_form
        options = DrawOptions(
            now=now,
            names=self._wants_names,
            valid=self.is_replaying or not self._live.why_invalid(self.area),
            selected=self._desk.control.set_up.place,
            found=frozenset(self.selection.found(view)),
            cursor=note_form.spot if note_form.display else None,
        )
        self.railway.show(view, options)
        self.panes.show(view, self.selection.chosen(view), now)
        offer = next_offer(view.state)
        if options.selected or offer is not self._offer:
            self._offer = offer
            self._desk.control.refresh()  # its prompt says what the berth holds, or what F10 does

    def _draw_title(self) -> None:
        view, now = self.view, self._now()
        self._title_bar.show(
            title=f"{view.plan.name} ({view.plan.id})" if view else "",
            status=self._status(),
            alarms=self.annunciator.summary(self.alarms),
            time=view.local(now) if view else now.astimezone(),
        )

    def _status(self) -> ColouredText:
        """Says whether the panel can be believed."""
        if self.is_replaying:
            return ColouredText("REPLAY: NOT LIVE", "replay")
        if reason := self._live.why_invalid(self.area):
            return ColouredText(f"NOT VALID: {reason}", "alarm")
        if self.view and (feeds := self.view.lost_feeds):
            return ColouredText(f"NOT VALID: the {', '.join(feeds)} feed is lost", "alarm")
        parts = ["LIVE", "VIEW ONLY" if self._view_only else "", self._desk.sign_on.status]
        return ColouredText(", ".join(filter(None, parts)), "live")

    def _draw_alarms(self) -> None:
        """Lists the live alarms, even during a replay. A recording has only its own."""
        view = self.view
        views = {view.plan.id: view} if self._is_recording and view else self._live.views
        self.panes.alarms.show(list(alarm_lines(views, self._colours, self.annunciator.lit)))

    def _flash(self) -> None:
        # A console that cannot acknowledge could never be silenced.
        self.annunciator.flash(self.alarms, audible=not self._view_only)
        self._draw_title()
        self._draw_alarms()

    def _ring_if_newly_invalid(self) -> None:
        is_valid = not self._live.why_invalid(self.area)
        if self._was_valid and not is_valid and not self._view_only:
            self._app.bell()
        self._was_valid = is_valid

    def _now(self) -> datetime:
        return self._player.time if self._player else self._live.now(self.area)

    @property
    def _player(self) -> ReplayPlayer | None:
        return self._desk.replay.player
