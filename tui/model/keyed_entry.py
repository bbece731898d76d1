"""What the signaller has keyed and not yet sent, and the command that it makes."""

from dataclasses import dataclass
from typing import Final, Literal

from describer.messages import commands as c
from describer.messages.interrogation import MAX_QUERY_LENGTH
from describer.messages.state import Place
from stepping_tables.findings import suggestion
from stepping_tables.names import berth_name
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
        if self.verb in ("move", "attach") and self.place:
            self.second = place.berth
        else:
            self.first, self.second = place.berth, ""
            self.choose(view, place)

    def key_in(self, view: AreaView, character: str) -> None:
        """Adds a character to the field in use. Space moves on to the second."""
        if character == " ":
            self.move_on()
        elif self.second is None:
            self._set_first(view, self.first + character.upper())
        else:
            self.second = (self.second + character.upper())[:MAX_QUERY_LENGTH]

    def rub_out(self, view: AreaView) -> None:
        """Removes the last character, or goes back to the first field if the second is empty."""
        if self.second is None:
            self._set_first(view, self.first[:-1])
        elif self.second:
            self.second = self.second[:-1]
        else:
            self.second, self.verb = None, "interpose"

    def move_on(self) -> None:
        if self.first and self.second is None:
            self.second = ""

    def completion(self, view: AreaView) -> str:
        """The rest of the first name that begins with what has been typed."""
        typed = self.first if self.second is None else self.second
        if not typed or (self.second is None and self.place and self.place.berth == typed):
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
        if self.place:
            return self.place
        if not self.first:
            raise ValueError("key a berth first, or click one")
        raise ValueError(
            f"there is no berth {self.first}{suggestion(self.first, view.berth_names)}"
        )

    def command(self, view: AreaView) -> c.Command:
        """The command that the verb and the two fields make."""
        second = self.second or ""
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
        if self.place is None:
            return c.Transmit(link, description=self.first, to=to or None)
        return c.Transmit(link, self._berth_itself(view), to=to or None, expect=self.seen)

    def _attach_or_detach(self, view: AreaView, second: str) -> c.Command:
        """Detaches if the berth holds two trains, and otherwise attaches.

        `second` is taken as a berth if there is one of that name, and otherwise as a description.
        """
        berth = self._berth_itself(view)
        other_berth = _known_berth(view, second)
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
        if berth := _known_berth(view, self.first):
            self.choose(view, Place(berth))


def _known_berth(view: AreaView, text: str) -> str | None:
    """The berth that some text names, in its proper spelling, if the area has it."""
    try:
        berth = berth_name(text)
    except ValueError:
        return None
    return berth if berth in view.berth_names else None
