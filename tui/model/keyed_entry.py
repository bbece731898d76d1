"""What the signaller has keyed and not yet sent, and the command that it makes."""

from dataclasses import dataclass, replace
from typing import Final, Literal

from describer.messages import commands as c
from describer.messages.interrogation import MAX_QUERY_LENGTH
from describer.messages.state import Place
from stepping_tables.findings import suggestion
from stepping_tables.names import MARKER
from tui.model.area_view import AreaView

Verb = Literal["interpose", "move", "queue", "attach", "transmit"]

# The caption of the second field, for each verb.
SECOND_FIELD: Final = {
    "interpose": "Description",
    "move": "Move to",
    "queue": "Queue",
    "attach": "Attach",
    "transmit": "Transmit to",
}
_FIXED_LENGTH: Final = 4  # of each name, when the two are keyed with no space


@dataclass
class KeyedEntry:
    """The control unit's set-up: two fields, and a verb that says what the second is for.

    The methods that make a command raise ValueError, with words for the signaller, if they cannot.
    """

    first: str = ""  # a berth, or a description to interrogate or transmit
    second: str | None = None  # None until the signaller has moved on to it
    verb: Verb = "interpose"
    # The berth, and what it held when it was chosen. A command is refused if that has changed.
    place: Place | None = None
    seen: c.Expectation | None = None
    is_reversed: bool = False  # the description was keyed first, and `place` is the second name
    queried: c.Command | None = None  # what a second Enter will send
    # It is still shown, but has had its use: the next character starts a new entry.
    is_spent: bool = False

    def choose(self, view: AreaView, place: Place) -> None:
        """Makes a place the subject of the command, and notes what it holds now."""
        occupant = view.occupant(place)
        self.place = place
        if occupant:
            self.seen = c.Expectation(occupant.description, occupant.train)
        else:
            self.seen = c.Expectation(None)

    def click(self, view: AreaView, place: Place) -> None:
        """Takes a clicked berth: as the second name of a move or attach, or else as the first."""
        if self.verb in ("move", "attach") and self.place and not self.is_reversed:
            self.second = place.berth
        else:
            self.first, self.second, self.is_reversed = place.berth, "", False
            self.choose(view, place)

    def key_in(self, view: AreaView, character: str) -> None:
        """Adds a character to the field in use. Space moves on to the second."""
        if character == " ":
            self.move_on()
        elif self.second is None:
            self._set_first(view, self.first + character.upper())
            self._split_if_fixed_length(view)
        else:
            self._set_second(view, self.second + character.upper())

    def rub_out(self, view: AreaView) -> None:
        """Removes the last character, or goes back to the first field if the second is empty."""
        if self.second is None:
            self._set_first(view, self.first[:-1])
        elif self.second:
            self._set_second(view, self.second[:-1])
        else:
            self.second, self.verb = None, "interpose"

    def move_on(self) -> None:
        if self.first and self.second is None:
            self.second = ""

    def completion(self, view: AreaView) -> str:
        """The rest of the first name that begins with what has been typed.

        A berth's name is whole as it is: 114 is not the start of 1140.
        """
        typed = self.first if self.second is None else self.second
        may_be_berth = self.second is None or self.is_reversed or self.verb in ("move", "attach")
        if not typed or (may_be_berth and view.berth_named(typed)):
            return ""
        descriptions = sorted(view.state.descriptions().values())
        if self.second is None:
            names = view.berth_names + descriptions
        else:
            special = {"move": view.berth_names, "transmit": view.plan.links}
            names = special.get(self.verb, descriptions)
        return next((name[len(typed) :] for name in names if name.startswith(typed)), "")

    def complete(self, view: AreaView) -> None:
        """Keys the rest of the suggested name, and moves on to the second field."""
        for character in self.completion(view):
            self.key_in(view, character)
        self.move_on()

    def chosen(self, view: AreaView) -> Place:
        """The place that has been keyed or clicked. Raises ValueError if there is none."""
        if self.place and not self.is_reversed:
            return self.place
        if not self.first:
            raise ValueError("key a berth first, or click one")
        raise ValueError(
            f"there is no berth {self.first}{suggestion(self.first, view.berth_names)}"
        )

    def command(self, view: AreaView) -> c.Command:
        """The command that the verb and the two fields make."""
        second = self.second or ""
        if self.is_reversed and self.verb in ("interpose", "queue", "attach"):
            return replace(self, first=second, second=self.first, is_reversed=False).command(view)
        match self.verb:
            case "interpose":
                return c.Interpose(self._berth_itself(view), second, expect=self.seen)
            case "move":
                return c.Move(self._berth_itself(view), second, expect=self.seen)
            case "queue":
                return c.Queue(self.chosen(view).berth, second)
            case "attach":
                return self._attach_or_detach(view, second)
            case "transmit":
                return self._transmission(view, second)

    def cancellation(self, view: AreaView) -> c.Command:
        """The command that removes the chosen train, from its berth or from a queue."""
        berth, position = self.chosen(view)
        if self.seen and self.seen.description is None:
            raise ValueError(f"there was nothing in {berth} to cancel when it was chosen")
        if self.second and self.seen and self.second != self.seen.description:
            raise ValueError(f"{berth} holds {self.seen.description}, not {self.second}")
        if position > 1:
            return c.Unqueue(berth, position, expect=self.seen)
        return c.Cancel(berth, expect=self.seen)

    def hold_or_release(self, view: AreaView) -> c.Command:
        berth = self._berth_itself(view)
        if view.state.is_held(berth):
            return c.Release(berth, expect=self.seen)
        return c.Hold(berth, expect=self.seen)

    def reordering(self, view: AreaView, by: int) -> c.Reorder:
        """The command that moves the chosen train `by` places towards the back of its queue."""
        berth, position = self.chosen(view)
        if not 1 <= position + by <= len(view.state.approaching(berth)):
            raise ValueError("choose a train in a queue, that has room to move that way")
        return c.Reorder(berth, position, position + by, expect=self.seen)

    def _transmission(self, view: AreaView, destination: str) -> c.Command:
        """Transmits to `LINK` or `LINK:BERTH`. The link may be left out if there is only one."""
        links = view.plan.links
        if not destination and len(links) == 1:
            destination = links[0]
        link, _, to = destination.partition(":")
        if not link or " " in link:
            raise ValueError(f"key the link: {', '.join(links) or 'there is none'}")
        if self.place is None or self.is_reversed:
            return c.Transmit(link, description=self.first, to=to or None)
        return c.Transmit(link, self._berth_itself(view), to=to or None, expect=self.seen)

    def _attach_or_detach(self, view: AreaView, second: str) -> c.Command:
        """Detaches if the berth holds two trains, and otherwise attaches.

        `second` is taken as a berth if there is one of that name, and otherwise as a description.
        """
        berth = self._berth_itself(view)
        other_berth = view.berth_named(second)
        description = None if other_berth else second
        occupant = view.state.berths.get(berth)
        if occupant and occupant.attached:
            return c.Detach(berth, description or None, to=other_berth, expect=self.seen)
        return c.Attach(berth, description, source=other_berth, expect=self.seen)

    def _berth_itself(self, view: AreaView) -> str:
        """The chosen berth. Raises ValueError if a place in its queue is chosen instead."""
        berth, position = self.chosen(view)
        if position > 1:
            raise ValueError("a train waiting in a queue can only be cancelled or reordered")
        return berth

    def _set_first(self, view: AreaView, text: str) -> None:
        self.first = text[:MAX_QUERY_LENGTH]
        self.place = self.seen = None
        if berth := view.berth_named(self.first):
            self.choose(view, Place(berth))

    def _set_second(self, view: AreaView, text: str) -> None:
        """Sets the second field. If the first names no berth, this one may."""
        self.second = text[:MAX_QUERY_LENGTH]
        if self.verb != "transmit" and not view.berth_named(self.first):
            self.place = self.seen = None
            if berth := view.berth_named(self.second):
                self.choose(view, Place(berth))
            self.is_reversed = self.place is not None

    def _split_if_fixed_length(self, view: AreaView) -> None:
        """Parts `01141A25` into its two fields, unless it could be one name."""
        berth, rest = self.first[:_FIXED_LENGTH], self.first[_FIXED_LENGTH:]
        if len(rest) != _FIXED_LENGTH or not view.berth_named(berth):
            return
        has_wildcard = rest != MARKER and any(each in rest for each in "?*")
        names = (*view.berth_names, *view.state.descriptions().values())
        if not (has_wildcard or self.place or any(name.startswith(self.first) for name in names)):
            self._set_first(view, berth)
            self.second = rest
