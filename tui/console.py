"""The signaller's console: joins the panel, the control unit and the lists to the service."""

import asyncio
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from functools import partial
from typing import ClassVar, Final

from textual import on
from textual.app import App, ComposeResult, SystemCommand
from textual.binding import BindingType
from textual.screen import Screen
from textual.widgets import Footer

from describer.client.address import ServiceError
from describer.client.api import Client
from describer.client.stream import follow
from describer.messages.commands import Acknowledge, Command
from describer.messages.interrogation import interrogate
from describer.messages.records import Alarm, Note, Record
from describer.messages.state import AreaState
from describer.messages.stream import AreaPlan, is_notable
from tui.annunciator import FLASH_SECONDS, Annunciator
from tui.colours import Colours, load_colours
from tui.desk.amendment_form import AmendmentForm
from tui.desk.control_unit import ControlUnit
from tui.desk.note_form import NoteForm
from tui.desk.replay_bar import ReplayBar
from tui.desk.sign_on_form import SignOnForm
from tui.desk.widget import Desk
from tui.keys import KEYS, UNLISTED_ACTIONS
from tui.lists.lines import Lines
from tui.lists.listings import Outstanding, alarm_lines, berth_lines, outstanding
from tui.lists.panes import Panes
from tui.lists.search_pane import SearchPane
from tui.model.area_view import AreaView, Look, Place
from tui.model.command_sender import CommandSender, Reply
from tui.model.interrogation import answer, neighbours_answer, sightings
from tui.model.live_areas import LiveAreas
from tui.model.replay_player import HistorySource, ReplayPlayer
from tui.model.selection import POINTING_SECONDS, Selection
from tui.panel.widget import Panel
from tui.reports.screens import Reports
from tui.title_bar import TitleBar

_LATENESS_SECONDS: Final = 5
_REPLAY_STARTS_BACK: Final = timedelta(minutes=5)


@dataclass(frozen=True)
class Preferences:
    area: str | None = None
    view_only: bool = False
    approach_sound: bool = True
    colours: Colours = field(default_factory=load_colours)
    welcome: str = ""


@dataclass(frozen=True)
class Recording:
    """What a console shows when it has no service."""

    plans: list[AreaPlan]
    past: HistorySource


class Console(App[None]):
    TITLE = "describer"
    CSS_PATH = "console.tcss"
    AUTO_FOCUS = "ControlUnit"
    BINDINGS: ClassVar[list[BindingType]] = KEYS

    def __init__(self, source: Client | Recording, preferences: Preferences) -> None:
        super().__init__()
        self.live = LiveAreas()
        self.area = preferences.area
        self._source = source
        self._past = source if isinstance(source, Client) else source.past
        self._view_only = preferences.view_only or isinstance(source, Recording)
        self._names = self._as_list = self._valid = False
        self._redraw_due = False
        self._colours = colours = preferences.colours
        self._annunciator = Annunciator(
            lambda: self.bell(), approach_sound=preferences.approach_sound
        )
        self._title_bar, self._panel = TitleBar(colours), Panel(colours)
        self._berths = Lines(id="berths")
        client = source if isinstance(source, Client) else None
        self._control = ControlUnit(colours, lambda: self.view, self._view_only)
        self._replay, self._sign_on = ReplayBar(colours), SignOnForm(client)
        self._desk = Desk(self._control, self._replay, self._sign_on)
        self._panes, self._reports = Panes(self._past, client, colours), Reports(client, colours)
        self._pointer = Selection()
        if preferences.welcome:
            self._control.say(Reply(preferences.welcome))
        self._sender: CommandSender | None = None
        if client and not self._view_only:
            self._sender = CommandSender(client, self.live.views, self._control.say)

    def compose(self) -> ComposeResult:
        yield from (self._title_bar, self._panel, self._berths, self._reports)
        yield from (*self._desk, self._panes)
        yield Footer(compact=True)

    def on_mount(self) -> None:
        self.set_interval(FLASH_SECONDS, self._flash)
        self.set_interval(0.2, self._show_title)
        self.set_interval(_LATENESS_SECONDS, self._redraw_soon)
        if isinstance(source := self._source, Client):
            self.run_worker(
                self.live.follow(follow(source.address), lambda: self.area, self._heard)
            )
        else:
            self.live.views.update({plan.id: AreaView(plan, AreaState()) for plan in source.plans})
            self.area = self.area or source.plans[0].id
            self.call_after_refresh(self._start_replay, datetime.fromtimestamp(0, UTC))

    @property
    def view(self) -> AreaView | None:
        """What is on the panel."""
        player = self._replay.player
        return player.view if player else self.live.views.get(self.area or "")

    def _heard(self, area: str | None, records: list[Record] | None) -> None:
        self.area = self.area or area
        was_valid, self._valid = self._valid, not self.live.trouble(self.area)
        if was_valid and not self._valid and not self._view_only:
            self.bell()
        if area == self.area and area:
            self._annunciator.hear(self.live.views[area], records or ())
            if records is None or any(map(is_notable, records)):
                self._panes.fetch(self.view)
        if any(isinstance(record, Alarm) for record in records or ()):
            self._panes.bring_up_alarms()
        if area == self.area or records is None or any(map(is_notable, records)):
            self._redraw_soon()

    @on(ControlUnit.Changed)
    def _follow_set_up(self) -> None:
        if self._control.set_up.first:
            self._pointer.point_at("")
        if place := self._control.set_up.place:
            self._show_train_in(place)
        self._redraw()
        if place:
            self._reveal(place)

    @on(ReplayBar.Moved)
    @on(NoteForm.Moved)
    def _redraw_soon(self) -> None:
        if not self._redraw_due:
            self._redraw_due = True
            self.call_later(self._redraw)

    def _redraw(self) -> None:
        self._redraw_due = False
        self._show_title()
        self._show_alarms()
        if (view := self.view) is None:
            return
        look = Look(
            now=self._replay.player.time if self._replay.player else self.live.now(self.area),
            names=self._names,
            valid=bool(self._replay.player) or not self.live.trouble(self.area),
            selected=self._control.set_up.place,
            found=frozenset(self._pointer.found(view)),
            cursor=self._desk.note_form.spot if self._desk.note_form.display else None,
        )
        as_list = self._as_list or not view.plan.diagram.windows
        railway = self._reports.showing is None
        self._berths.display, self._panel.display = railway and as_list, railway and not as_list
        if as_list:
            self._berths.show(list(berth_lines(view, look, self._colours)))
        else:
            self._panel.show(view, look)
        self._panes.show(view, self._pointer.chosen(view), look.now or self.live.now(self.area))
        if look.selected:
            self._control.refresh()

    def _show_train_in(self, place: Place) -> None:
        if self.view and self._pointer.choose(self.view, place):
            self._panes.turn_to("train")

    def _show_title(self) -> None:
        view, player = self.view, self._replay.player
        if player:
            standing = "REPLAY: NOT LIVE", "replay"
        elif trouble := self.live.trouble(self.area):
            standing = f"NOT VALID: {trouble}", "alarm"
        elif view and view.lost_feeds:
            standing = f"NOT VALID: the {', '.join(view.lost_feeds)} feed is lost", "alarm"
        else:
            standing = f"LIVE{', VIEW ONLY' * self._view_only}{self._sign_on.words}", "live"
        time = player.time if player else self.live.now(self.area)
        self._title_bar.show(
            f"{view.plan.name} ({view.plan.id})" if view else "",
            standing,
            self._annunciator.summary(self._outstanding),
            view.local(time) if view else time.astimezone(),
        )

    @property
    def _alarm_views(self) -> dict[str, AreaView]:
        """Live alarms go on through a replay. A recording has only its own."""
        if isinstance(self._source, Recording) and (view := self.view):
            return {view.plan.id: view}
        return self.live.views

    @property
    def _outstanding(self) -> list[Outstanding]:
        return outstanding(self.live.views.values())

    def _show_alarms(self) -> None:
        self._panes.alarms.show(
            list(alarm_lines(self._alarm_views, self._colours, self._annunciator.lit))
        )

    def _flash(self) -> None:
        # A console that cannot acknowledge could never be silenced.
        self._annunciator.flash(self._outstanding, audible=not self._view_only)
        self._show_title()
        self._show_alarms()

    def _reveal(self, place: Place) -> None:
        self._berths.reveal(place)
        if spot := self._panel.spot_of(place):
            self._panel.reveal(spot)

    def _send(self, command: Command, area: str | None = None) -> None:
        if (area := area or self.area) and (sender := self._sender_for(area)):
            self.run_worker(sender.send(area, command))

    def _sender_for(self, area: str | None) -> CommandSender | None:
        if self._sender is None:
            self._control.say(Reply("this console is view only", refused=True))
        elif self._sign_on.is_signed_off:
            self._control.say(Reply("sign on first, with Ctrl+S", refused=True))
        elif trouble := self.live.trouble(area):
            self._control.say(Reply(f"not sent: {trouble}", refused=True))
        else:
            return self._sender
        return None

    def on_control_unit_commanded(self, message: ControlUnit.Commanded) -> None:
        self._send(message.command)

    def on_control_unit_interrogated(self, message: ControlUnit.Interrogated) -> None:
        if (view := self.view) is None:
            return
        found = sightings(message.query, view, self.live.views.values())
        if found and found[0].area != self.area:
            self._show_area(found[0].area)
        self._control.say(Reply(answer(message.query, found, self.area or "")))
        self._pointer.point_at(message.query)
        if places := self._pointer.found(self.view or view):
            self._show_train_in(places[0])
            self.call_after_refresh(self._reveal, places[0])
        self._redraw()
        self.set_timer(POINTING_SECONDS, self._redraw_soon)
        is_berth = interrogate(view.plan.id, view.state, view.plan.berths, message.query, "berth")
        if view.plan.links and not (is_berth or self._replay.player):
            self.run_worker(self._ask_neighbours(view.plan.id, message.query))

    async def _ask_neighbours(self, area: str, query: str) -> None:
        if isinstance(client := self._source, Client):
            with suppress(ServiceError):  # the title bar is saying so
                answers = await asyncio.to_thread(client.ask_neighbours, area, query)
                if words := neighbours_answer(answers, self.live.views):
                    self._control.say(Reply(f"Beyond the boundary: {words}"))

    def on_panel_clicked(self, message: Panel.Clicked) -> None:
        if self._desk.note_form.display:
            self._desk.note_form.spot = message.spot
            self._redraw()
        elif isinstance(message.target, int) and self.view:
            self._choose(self.view.state.notes.get(message.target))
        else:
            self._choose(message.target)

    def on_lines_clicked(self, message: Lines.Clicked) -> None:
        self._choose(message.subject)

    def _choose(self, subject: object) -> None:
        if isinstance(subject, Outstanding):
            self._acknowledge([subject])
        elif self._replay.player:
            if isinstance(subject, Place):
                self._show_train_in(subject)
                self._redraw()
        elif isinstance(subject, Place):
            self._control.select(subject)
            self._control.focus()
        elif isinstance(subject, Note):
            self._panes.turn_to("notes")
            if not self._view_only:
                self._open_note(subject)

    def _acknowledge(self, alarms: Iterable[Outstanding]) -> None:
        """By id, so that an alarm that the signaller has not yet seen is not acknowledged."""
        by_area = defaultdict(list)
        for each in alarms:
            by_area[each.alarm.area].append(each.alarm.id)
        for area, numbers in by_area.items():
            self._send(Acknowledge(numbers), area)

    def _show_area(self, area: str) -> None:
        self.area = area
        self._pointer.forget_choice()
        self._control.action_reset()
        self._panel.scroll_to(0, 0, animate=False)
        if player := self._replay.player:
            self._start_replay(player.time)
        self._panes.fetch(self.view)

    def _open_note(self, note: Note | None) -> None:
        place = self._control.set_up.place
        beside = place and self._panel.spot_of(place)
        left, top = self._panel.scroll_offset
        self._desk.bring_up(self._desk.note_form)
        self._desk.note_form.open(
            (beside[0], beside[1] + 1) if beside else (left + 2, top + 1), note
        )
        self._redraw()

    @on(NoteForm.Finished)
    @on(AmendmentForm.Finished)
    def _form_finished(self, message: NoteForm.Finished | AmendmentForm.Finished) -> None:
        if message.command:
            self._send(message.command)
        self._back_to_control_unit()

    def action_sign_on(self) -> None:
        if self._sign_on.turn():
            self._desk.bring_up(self._sign_on)

    def on_sign_on_form_finished(self, message: SignOnForm.Finished) -> None:
        self._back_to_control_unit()
        if message.reply:
            self._control.say(message.reply)

    def on_sign_on_form_identity_changed(self) -> None:
        """The last user's view of history goes with them, and so does what they could undo."""
        if self._sender:
            self._sender.forget()
        if self._replay.player:
            self._replay.stop()
        if not self._sign_on.display:
            self._back_to_control_unit()
        self._reports.wipe()
        self._panes.wipe()

    def _start_replay(self, time: datetime) -> None:
        view = self.live.views[self.area or ""]
        self._control.action_reset()
        self._desk.bring_up(self._replay)
        self._replay.start(ReplayPlayer(self._past, view.plan, time), time)
        self._panes.fetch(view)

    def on_replay_bar_left(self) -> None:
        if isinstance(self._source, Recording):
            self.exit()
        else:
            self._replay.stop()
            self._back_to_control_unit()

    @on(SearchPane.SearchEnded)
    def _back_to_control_unit(self) -> None:
        self._reports.turn_to(None, None)
        self._desk.put_forms_away()
        self._redraw()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action in ("report", "replay", "note", "amend") and self._sign_on.is_signed_off:
            return False
        if action in ("report", "sign_on"):
            return isinstance(self._source, Client)
        if action in ("undo", "note", "amend", "replay") and self._replay.player:
            return False
        return not (
            self._view_only
            and action in ("undo", "note", "amend", "acknowledge", "acknowledge_all")
        )

    def action_acknowledge(self) -> None:
        self._acknowledge([each for each in self._outstanding if not each.acknowledged][:1])

    def action_acknowledge_all(self) -> None:
        self._acknowledge(each for each in self._outstanding if not each.acknowledged)

    def action_undo(self) -> None:
        if sender := self._sender_for(self.area):
            self.run_worker(sender.undo())

    def action_note(self) -> None:
        self._open_note(None)

    def action_amend(self) -> None:
        self._desk.bring_up(self._desk.amendment_form)
        self._desk.amendment_form.open()

    def action_replay(self) -> None:
        if self.view:
            self._start_replay(self.live.now(self.area) - _REPLAY_STARTS_BACK)

    def action_report(self, name: str) -> None:
        if self._reports.showing == name:
            self._back_to_control_unit()
        else:
            set_up = self._control.set_up
            subject = set_up.place.berth if set_up.place else set_up.first
            self._reports.turn_to(name, self.view, subject if name == "why" else "")
            self._redraw()

    def action_names(self) -> None:
        self._names = not self._names
        self._redraw()

    def action_list_view(self) -> None:
        self._as_list = not self._as_list
        self._redraw()

    def action_next_area(self) -> None:
        if areas := list(self.live.views):
            at = areas.index(self.area) + 1 if self.area in areas else 0
            self._show_area(areas[at % len(areas)])

    def action_turn_pane(self) -> None:
        self._panes.turn()

    def action_page(self, by: int) -> None:
        self._panes.page(by)

    def action_search(self) -> None:
        self._panes.search()

    def action_pan(self, across: int, down: int) -> None:
        (self._berths if self._berths.display else self._panel).scroll_relative(
            across, down, animate=False
        )

    def action_approach_sound(self) -> None:
        self._annunciator.approach_sound = wanted = not self._annunciator.approach_sound
        self._control.say(Reply(f"The approach sound is {'on' if wanted else 'off'}"))

    def action_help(self) -> None:
        if self.screen.query("HelpPanel"):
            self.action_hide_help_panel()
        else:
            self.action_show_help_panel()

    def get_system_commands(self, screen: Screen[object]) -> Iterable[SystemCommand]:
        yield from super().get_system_commands(screen)
        for owner, binding, *_ in screen.active_bindings.values():
            if binding.show or binding.action in UNLISTED_ACTIONS:
                run = partial(self.run_action, binding.action, owner)
                yield SystemCommand(binding.description, binding.tooltip or binding.key, run)
        yield SystemCommand("Approach sound", "Turn it on or off", self.action_approach_sound)
        for area in self.live.views:
            yield SystemCommand(f"Area {area}", "Show this area", partial(self._show_area, area))
        for note in self.view.state.notes.values() if self.view else ():
            # The palette reads its entries as markup, so the note's own words are kept out of it.
            yield SystemCommand(
                f"Note {note.id}", "Change or remove it", partial(self._choose, note)
            )
