"""Where trains stand at each signal of a drawing, and which berths hold their descriptions."""

import re
from collections.abc import Container, Iterator
from dataclasses import dataclass, replace
from typing import Literal

from stepping_tables.diagrams.model import Heading, SignalPost
from stepping_tables.names import berths_named_after
from stepping_tables.plan.rails import Rails


@dataclass(frozen=True, slots=True)
class Stand:
    """The plain line behind a signal."""

    post: SignalPost
    rear: tuple[Heading, ...]  # from the signal backwards
    # What it starts from. "signal" is one for the other direction, so a train can turn back here.
    starts_at: Literal["buffer", "edge", "signal", "other"]
    track: str  # just behind the signal
    # From the signal backwards. There are several on a permissive platform.
    berths: tuple[str, ...] = ()

    @property
    def signal(self) -> str:
        return self.post.name

    @property
    def filling_order(self) -> tuple[str, ...]:
        """The berths in the order that trains take them. Each train steps first into the last."""
        return self.berths[::-1] if self.starts_at == "buffer" else self.berths


class Stands:
    """Gives each signal its berths. `by_signal` leaves out a signal that has none.

    A signal's berth is the one named after it, or else the nearest behind it. With neither drawn,
    it has one of its own name, if that is among `existing`. None there stands for every name.
    """

    def __init__(self, rails: Rails, existing: Container[str] | None) -> None:
        self._rails = rails
        self._existing = existing
        diagram = rails.diagram
        self.drawn = list(dict.fromkeys(window.berth for window in diagram.windows))
        self._piece_of = dict(self._beside_a_line()) | diagram.pieces_under_berths()
        self._berth_at = {piece: berth for berth, piece in self._piece_of.items()}
        self._given: set[str] = set()  # the names that undrawn berths have had
        stands = [self._stand(post) for post in diagram.signals.values()]
        own = self._own_berths(stands)
        self._owned = set(own.values())
        self.by_signal = {
            stand.signal: replace(stand, berths=self._with_others(stand, own[stand.signal]))
            for stand in stands
            if stand.signal in own
        }
        self._owned |= {berth for stand in self.by_signal.values() for berth in stand.berths}

    def at(self, heading: Heading) -> Stand | None:
        """The stand whose signal is at this joint, for trains going this way."""
        post = self._rails.posts.get(heading)
        return self.by_signal.get(post.name) if post else None

    def other_end(self, stand: Stand) -> Stand | None:
        """The stand from which a train leaves if it turns back."""
        return self.at(stand.rear[-1]) if stand.starts_at == "signal" else None

    def spare_berths(self, path: tuple[Heading, ...]) -> list[str]:
        """The berths along a path that belong to no signal."""
        return [berth for berth in self.berths_along(path) if berth not in self._owned]

    def undrawn(self, names: list[str]) -> dict[str, str]:
        """Gives each name a new berth, leaving out those that the area does not have."""
        berths = berths_named_after(names, {*self.drawn, *self._owned, *self._given})
        self._given.update(berths.values())
        return {name: berth for name, berth in berths.items() if self._exists(berth)}

    def _exists(self, berth: str) -> bool:
        return self._existing is None or berth in self._existing

    def _beside_a_line(self) -> Iterator[tuple[str, int]]:
        """Each berth that is just above or below a line, with the piece there."""
        level = {(p.x, p.y): index for index, p in enumerate(self._rails.pieces) if p.shape == "-"}
        for window in self._rails.diagram.windows:
            x = window.x + window.width // 2
            near = [level[x, y] for y in (window.y - 1, window.y + 1) if (x, y) in level]
            if window.position == 1 and len(near) == 1:
                yield window.berth, near[0]

    def berths_along(self, path: tuple[Heading, ...]) -> list[str]:
        return [self._berth_at[at.piece] for at in path if at.piece in self._berth_at]

    def _stand(self, post: SignalPost) -> Stand:
        rails = self._rails
        start = Heading(post.joint, post.facing).reversed()
        rear = rails.plain_line(start, rails.is_at_signal)
        is_ended = rear[-1] in rails.posts or not rails.onward(rear[-1])
        track = next(iter(rails.tracks(rear)), "")
        return Stand(post, tuple(rear), rails.end_of(rear) if is_ended else "other", track)

    def _own_berths(self, stands: list[Stand]) -> dict[str, str]:
        """Each signal's berth. Those that are named after their signals are given out first."""
        own = {stand.signal: berth for stand in stands if (berth := self._named_after(stand))}
        claimed = set(own.values())
        for stand in stands:
            for berth in [] if stand.signal in own else self.berths_along(stand.rear)[:1]:
                # The signals at the two ends of a platform may share a berth.
                if berth not in claimed or self._track_of(berth) == stand.track:
                    own[stand.signal] = berth
        self._owned = set(own.values())
        own |= self.undrawn([stand.signal for stand in stands if stand.signal not in own])
        return own

    def _named_after(self, stand: Stand) -> str | None:
        """The berth with the signal's name or number, unless it is drawn somewhere else."""
        behind = self.berths_along(stand.rear)
        number = re.fullmatch(r"[A-Z]+(\d+)", stand.signal)
        for name in (stand.signal, *(number.groups() if number else ())):
            [berth] = berths_named_after([name]).values()
            if berth in behind:
                return berth
            is_there = berth in self.drawn or berth in (self._existing or ())
            is_elsewhere = berth in self._piece_of and (behind or name != stand.signal)
            is_anothers = name != stand.signal and name.lstrip("0") in self._rails.diagram.signals
            if is_there and not (
                is_elsewhere or is_anothers or (behind and berth not in self.drawn)
            ):
                return berth
        return None

    def _with_others(self, stand: Stand, own: str) -> tuple[str, ...]:
        """A signal's berth, with any spare ones on the same track, which make it permissive."""
        if stand.starts_at in ("edge", "signal") or own not in self._piece_of:
            return (own,)
        sharing = [
            berth
            for berth in self.berths_along(stand.rear)
            if berth == own or (berth not in self._owned and self._track_of(berth) == stand.track)
        ]
        return tuple(sharing) if own in sharing else (own,)

    def _track_of(self, berth: str) -> str:
        return self._rails.track_at(self._piece_of[berth])
