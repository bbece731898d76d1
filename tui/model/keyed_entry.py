"""What the signaller has keyed and not yet sent, and the command that it makes."""

from dataclasses import dataclass
from typing import Final, Literal

from describer.messages import commands as c
from describer.messages.interrogation import MAX_QUERY_LENGTH
from stepping_tables.findings import suggestion
from stepping_tables.names import berth_name
from tui.model.area_view import AreaView, Place

Verb = Literal["interpose", "move", "queue", "attach", "transmit"]

SECOND_FIELD: Final = {
    "interpose": "Description",
    "move": "Move to",
    "queue": "Queue",
    "attach": "Attach",
    "transmit": "Transmit to",
}


@dataclass
class KeyedEntry:
    first: str = ""
    second: str | None = None  # None until the signaller has moved on to it
    verb: Verb = "interpose"
    # The berth, and what it held at the moment when it was chosen.
    place: Place | None = None
    seen: c.Expectation | None = None

    def choose(self, view: AreaView, place: Place) -> None:
        occupant = view.occupant(place)
        self.place = place
        self.seen = c.Expectation(*(occupant.description, occupant.train) if occupant else [None])

    def click(self, view: AreaView, place: Place) -> None:
        if self.verb in ("move", "attach") and self.place:
            self.second = place.berth
        else:
            self.first, self.second = place.berth, ""
            self.choose(view, place)

    def key_in(self, view: AreaView, character: str) -> None:
        if character == " ":
            self.move_on()
        elif self.second is None:
            self._set_first(view, self.first + character.upper())
        else:
            self.second = (self.second + character.upper())[:MAX_QUERY_LENGTH]

    def rub_out(self, view: AreaView) -> None:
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
        for character in self.completion(view):
            self.key_in(view, character)
        self.move_on()

    def chosen(self, view: AreaView) -> Place:
        """Raises ValueError, with words for the signaller, as do the methods below."""
        if self.place:
            return self.place
        if not self.first:
            raise ValueError("key a berth first, or click one")
        raise ValueError(
            f"there is no berth {self.first}{suggestion(self.first, view.berth_names)}"
        )

    def command(self, view: AreaView) -> c.Command:
        second = self.second or ""
        if self.verb == "queue":
            return c.Queue(self.chosen(view).berth, second)
        if self.verb == "transmit":
            link, _, to = (second or " ".join(view.plan.links)).partition(":")
            if not link or " " in link:
                raise ValueError(f"key the link: {', '.join(view.plan.links) or 'there is none'}")
            if self.place is None:
                return c.Transmit(link, description=self.first, to=to or None)
            return c.Transmit(link, self._berth_itself(view), to=to or None, expect=self.seen)
        berth = self._berth_itself(view)
        if self.verb == "move":
            return c.Move(berth, second, expect=self.seen)
        if self.verb == "interpose":
            return c.Interpose(berth, second, expect=self.seen)
        other = _known_berth(view, second)
        if (pair := view.state.berths.get(berth)) and pair.attached:
            return c.Detach(berth, None if other else second or None, other, expect=self.seen)
        return c.Attach(berth, None if other else second, other, expect=self.seen)

    def cancellation(self, view: AreaView) -> c.Command:
        berth, position = self.chosen(view)
        if self.seen and self.seen.description is None:
            raise ValueError(f"there was nothing in {berth} to cancel when it was chosen")
        if position > 1:
            return c.Unqueue(berth, position, expect=self.seen)
        return c.Cancel(berth, expect=self.seen)

    def hold_or_release(self, view: AreaView) -> c.Command:
        berth = self._berth_itself(view)
        return (c.Release if berth in view.state.held else c.Hold)(berth, expect=self.seen)

    def reordering(self, view: AreaView, by: int) -> c.Reorder:
        berth, position = self.chosen(view)
        if not 1 <= position + by <= len(view.state.approaching(berth)):
            raise ValueError("choose a train in a queue, that has room to move that way")
        return c.Reorder(berth, position, position + by, expect=self.seen)

    def _berth_itself(self, view: AreaView) -> str:
        berth, position = self.chosen(view)
        if position > 1:
            raise ValueError("a train waiting in a queue can only be cancelled or reordered")
        return berth

    def _set_first(self, view: AreaView, text: str) -> None:
        self.first, self.place, self.seen = text[:MAX_QUERY_LENGTH], None, None
        if berth := _known_berth(view, self.first):
            self.choose(view, Place(berth))


def _known_berth(view: AreaView, text: str) -> str | None:
    try:
        berth = berth_name(text)
    except ValueError:
        return None
    return berth if berth in view.berth_names else None
