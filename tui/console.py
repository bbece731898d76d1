"""The signaller's console: builds its parts, and passes each key and click to the right one."""

import asyncio
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import ClassVar, Final

from textual import on
from textual.app import ComposeResult, SystemCommand
from textual.binding import BindingType
from textual.screen import Screen

from describer.client.api import Client
from describer.client.stream import SILENCE_SECONDS, follow
from describer.messages.state import AreaState
from describer.messages.stream import AreaPlan
from tui import keys
from tui.colours import Colours, load_colours
from tui.controllers import palette
from tui.controllers.acknowledger import Acknowledger
from tui.controllers.clicks import Clicks
from tui.controllers.commands import CommandGate
from tui.controllers.interrogator import Interrogator
from tui.controllers.presenter import DataSources, Presenter
from tui.desk.control_unit import ControlUnit
from tui.desk.desk import Desk
from tui.desk.form_finished import FormFinished
from tui.desk.note_form import NoteForm
from tui.desk.replay_bar import ReplayBar
from tui.desk.sign_on_form import SignOnForm
from tui.keyboard.ordered_app import HOLDS_KEYS, LOOK_SECONDS, OrderedApp
from tui.lists.lines import Lines
from tui.lists.search_pane import SearchPane
from tui.model.area_view import AreaView
from tui.model.command_sender import Reply
from tui.model.live_areas import LiveAreas
from tui.model.replay_player import HistorySource
from tui.panel.widget import Panel

_REPLAY_STARTS_BACK: Final = timedelta(minutes=5)
_BEFORE_ANY_RECORDING: Final = datetime.fromtimestamp(0, UTC)


@dataclass(frozen=True)
class Preferences:
    """The options that a console is started with."""

    area: str | None = None  # to show first; by default, the first that is heard of
    view_only: bool = False
    approach_sound: bool = True
    colours: Colours = field(default_factory=load_colours)
    welcome: str = ""  # shown at the control unit, until replies push it off


@dataclass(frozen=True)
class Recording:
    """What a console shows when it has no service."""

    plans: list[AreaPlan]
    history: HistorySource


class Console(OrderedApp):
    """The console, on a running service or on a recording."""

    TITLE = "describer"
    CSS_PATH = "console.tcss"
    AUTO_FOCUS = "ControlUnit"
    BINDINGS: ClassVar[list[BindingType]] = keys.KEYS

    def __init__(self, source: Client | Recording, preferences: Preferences) -> None:
        super().__init__()
        self.live = LiveAreas()
        self._source = source
        if isinstance(source, Client):
            source.address.sender = "console"
            sources = DataSources(self.live, history=source, client=source)
        else:
            sources = DataSources(self.live, history=source.history, client=None)
        self._view_only = preferences.view_only or sources.client is None
        colours = preferences.colours
        control = ControlUnit(colours, lambda: self.view, self._view_only)
        self._desk = Desk(control, ReplayBar(colours), SignOnForm(sources.client))
        self._presenter = Presenter(
            self,
            self._desk,
            sources,
            colours,
            view_only=self._view_only,
            approach_sound=preferences.approach_sound,
        )
        self._presenter.area = preferences.area
        self._interrogator = Interrogator(self, self._presenter, sources, control.say)
        self._commands = CommandGate(
            self, self._desk, self.live, None if self._view_only else sources.client
        )
        self._acknowledger = Acknowledger(self, self._presenter, self._commands, control.say)
        self._clicks = Clicks(
            self._desk, self._presenter, self._acknowledger, view_only=self._view_only
        )
        if preferences.welcome:
            control.say(Reply(preferences.welcome))

    @property
    def view(self) -> AreaView | None:
        """What is on the panel. None until the service has been heard."""
        return self._presenter.view

    def compose(self) -> ComposeResult:
        yield from self._presenter.widgets()
        yield self.key_bar

    def on_mount(self) -> None:
        presenter, source = self._presenter, self._source
        presenter.start_timers()
        if isinstance(source, Client):
            stream = follow(source.address)
            self.run_worker(
                self.live.follow(stream, lambda: presenter.area, presenter.area_changed)
            )
        else:
            self.live.views.update({plan.id: AreaView(plan, AreaState()) for plan in source.plans})
            presenter.area = presenter.area or source.plans[0].id
            self.call_after_refresh(presenter.start_replay, _BEFORE_ANY_RECORDING)
        self.run_worker(self._until_started(), group=HOLDS_KEYS)

    async def _until_started(self) -> None:
        """Gives the service a moment to show an area, for keys that are typed ahead need one."""
        is_live = isinstance(self._source, Client)
        with suppress(TimeoutError):
            async with asyncio.timeout(SILENCE_SECONDS):
                while not (self.view if is_live else self._presenter.is_replaying):
                    await asyncio.sleep(LOOK_SECONDS)

    def get_system_commands(self, screen: Screen[object]) -> Iterable[SystemCommand]:
        """Lists the entries of the command palette."""
        yield from super().get_system_commands(screen)
        yield from palette.key_entries(self, screen)
        yield SystemCommand("Approach sound", "Turn it on or off", self.action_approach_sound)
        yield from palette.area_entries(self.live.views, self._presenter.show_area)
        if self.view:
            yield from palette.note_entries(self.view.state.notes.values(), self._clicks.choose)

    # Messages from the widgets.

    @on(ControlUnit.SetUpChanged)
    def _set_up_changed(self) -> None:
        self._presenter.set_up_changed()

    @on(ControlUnit.Commanded)
    def _commanded(self, message: ControlUnit.Commanded) -> None:
        self._commands.send(self._presenter.area, message.command)

    @on(ControlUnit.Interrogated)
    def _interrogated(self, message: ControlUnit.Interrogated) -> None:
        self._interrogator.interrogate(message.query)

    @on(ReplayBar.ReplayMoved)
    @on(NoteForm.NoteMoved)
    def _moved(self) -> None:
        self._presenter.redraw_soon()

    @on(ReplayBar.ReplayLeft)
    def _replay_left(self) -> None:
        if isinstance(self._source, Recording):
            self.exit()
        else:
            self._desk.replay.stop()
            self._presenter.back_to_panel()

    @on(FormFinished)
    def _form_finished(self, message: FormFinished) -> None:
        if message.command:
            self._commands.send(self._presenter.area, message.command)
        self._presenter.back_to_panel()

    @on(SignOnForm.SignOnFinished)
    def _sign_on_finished(self, message: SignOnForm.SignOnFinished) -> None:
        self._presenter.back_to_panel()
        if message.reply:
            self._desk.control.say(message.reply)

    @on(SignOnForm.IdentityChanged)
    def _identity_changed(self) -> None:
        """Clears away the history that the last user had up, and what they could undo."""
        self._commands.forget_actions()
        if self._presenter.is_replaying:
            self._desk.replay.stop()
        if not self._desk.sign_on.display:
            self._presenter.close_report()
        self._presenter.reports.wipe()
        self._presenter.panes.wipe()

    @on(SearchPane.SearchEnded)
    def _search_ended(self, message: SearchPane.SearchEnded) -> None:
        if message.pane.parent is self._presenter.reports:
            self._presenter.close_report()
        elif self.focused is None or message.pane.has_focus_within:
            self._presenter.back_to_panel()

    @on(SearchPane.SearchEntered)
    def _search_entered(self, message: SearchPane.SearchEntered) -> None:
        """Gives the keys back to the desk, if the report can stay where it is."""
        presenter = self._presenter
        if message.pane.parent is presenter.reports and not presenter.railway.is_covered:
            self._desk.close_forms()

    @on(Panel.SpotClicked)
    def _spot_clicked(self, message: Panel.SpotClicked) -> None:
        self._clicks.on_panel(message)

    @on(Lines.LineClicked)
    def _line_clicked(self, message: Lines.LineClicked) -> None:
        self._clicks.choose(message.subject)

    # The actions of the keys in `tui.keys`.

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        """Tells Textual whether an action's key works now. One that does not is not named."""
        return not (
            (action in keys.NOT_WHEN_SIGNED_OFF and self._desk.sign_on.is_signed_off)
            or (action in keys.NOT_IN_A_RECORDING and isinstance(self._source, Recording))
            or (action in keys.NOT_IN_REPLAY and self._presenter.is_replaying)
            or (action in keys.NOT_WHEN_VIEW_ONLY and self._view_only)
        )

    def action_acknowledge(self) -> None:
        self._acknowledger.acknowledge_first()

    def action_acknowledge_all(self) -> None:
        self._acknowledger.acknowledge_all()

    def action_undo(self) -> None:
        self._commands.undo(self._presenter.area)

    def action_note(self) -> None:
        self._presenter.open_note(None)

    def action_amend(self) -> None:
        self._desk.show_only(self._desk.amendment_form)
        self._desk.amendment_form.open()

    def action_sign_on(self) -> None:
        form = self._desk.sign_on
        if form.is_signed_on:
            form.sign_off()
        else:
            form.open()
            self._desk.show_only(form)

    def action_replay(self) -> None:
        if self.view:
            self._presenter.start_replay(self.live.now(self._presenter.area) - _REPLAY_STARTS_BACK)

    def action_report(self, name: str) -> None:
        self._presenter.toggle_report(name)

    def action_names(self) -> None:
        self._presenter.toggle_names()

    def action_list_view(self) -> None:
        self._presenter.toggle_list()

    def action_next_area(self) -> None:
        self._presenter.show_next_area()

    def action_next_list(self) -> None:
        self._presenter.panes.turn_to_next()

    def action_page(self, by: int) -> None:
        self._presenter.panes.page(by)

    def action_search(self) -> None:
        self._presenter.panes.search()

    def action_pan(self, across: int, down: int) -> None:
        self._presenter.railway.pan(across, down)

    def action_approach_sound(self) -> None:
        annunciator = self._presenter.annunciator
        annunciator.approach_sound = not annunciator.approach_sound
        setting = "on" if annunciator.approach_sound else "off"
        self._desk.control.say(Reply(f"The approach sound is {setting}"))

    def action_help(self) -> None:
        if self.screen.query("HelpPanel"):
            self.action_hide_help_panel()
        else:
            self.action_show_help_panel()
