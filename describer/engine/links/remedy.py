"""Works out what to do about a link whose ends are out of step. It changes nothing itself."""

from collections import defaultdict

from msgspec.structs import replace

from describer.messages.link_history import Difference
from describer.messages.link_messages import STAMP_TIME_DIGITS, Offer, Owed, Sent, Summary, names_in
from describer.messages.link_notices import Finding
from describer.messages.link_state import LinkState
from describer.messages.state import AreaState
from stepping_tables.names import MARKER


class Remedy:
    """What is to be owed and offered from now on, and what the signallers must be told."""

    def __init__(
        self, state: AreaState, link: LinkState, difference: Difference, their_highest: int
    ) -> None:
        self._state = state
        self._link = link
        self._difference = difference
        self._shared_upto = min(_highest_shared_ref(link, difference), their_highest)
        # The neighbour's messages about each train. It knows only the refs of its latest series.
        self._had: defaultdict[str, list[Summary]] = defaultdict(list)
        for each in difference.had:
            if each.fate != "refused" and each.series == difference.had[-1].series:
                self._had[_identity(each)].append(each)
        self._new_refs: dict[str, int] = {}
        self.owed: list[Owed] = []
        self.offers = dict(link.offers)
        self.twins: dict[int, Summary] = {}
        self.findings: defaultdict[Finding, list[str]] = defaultdict(list)
        self.highest_ref_sent = self.last_ref = max(link.last_ref, their_highest)
        # The neighbour has no name for a train that was withdrawn before it heard of it.
        ours = [owed.summary() for owed in (*link.owed, *map(_as_owed, link.offers.values()))]
        named = {_identity(each): each for each in ours}
        for identity, each in {_identity(each): each for each in difference.forgotten}.items():
            finding: Finding = "withdrawn" if each.type == "X" else "forgotten"
            self._found(finding, each if each.name else named.get(identity, each))

    def history(self) -> tuple[Sent, ...]:
        """This end's history, made to end as the neighbour's does."""
        agreed, had = self._difference.agreed, self._difference.had
        if agreed and self._difference.has_common_past:
            had = had if self._difference.has_gap else had[1:]
        kept = [*agreed[:-1], *(replace(last, checked_back=True) for last in agreed[-1:])]
        return (*kept, *(Sent(each, None, checked_back=True) for each in had))

    def keep_all(self) -> None:
        self.owed = list(self._link.owed)
        self.highest_ref_sent = self._link.highest_ref_sent

    def forget_the_past(self) -> None:
        """Keeps only the trains that are not known to have been delivered."""
        link = self._link
        self.owed = [o for o in link.owed if not o.is_train or o.ref > link.highest_ref_sent]
        self.highest_ref_sent = link.highest_ref_sent
        for owed in link.owed:
            if owed.is_train:
                self._found("doubled" if owed in self.owed else "unfollowed", owed.summary())
        for train, offer in link.offers.items():
            if offer.ref <= link.highest_ref_sent and not offer.given_up:
                self.offers[train] = replace(offer, given_up=True)
                self._found("unfollowed", _as_owed(offer).summary())

    def follow_the_neighbour(self) -> None:
        """Makes good what the neighbour has lost, and leaves out what it has already had."""
        link = self._link
        self._find_twins()
        owed_now = {_identity(owed.summary()) for owed in link.owed}
        for sent in {_identity(each.summary): each for each in self._difference.missed}.values():
            if _identity(sent.summary) not in owed_now:
                self._make_good(sent)
        for offer in link.offers.values():
            summary = _as_owed(offer).summary()
            is_lost = offer.confirmed and not offer.given_up and not self._their_ref(summary)
            if is_lost and _identity(summary) not in owed_now:
                self._send_again_or_name(_as_owed(offer))
        for owed in link.owed:
            self._review(owed)
        self.offers = {train: self._renumbered(offer) for train, offer in link.offers.items()}

    def _find_twins(self) -> None:
        """Pairs trains here with those of the same description that were sent, and forgotten.

        A restored box would otherwise send them a second time.
        """
        link = self._link
        known = {_identity(sent.summary) for sent in link.sent if sent.checked_back}
        known |= {_identity(owed.summary()) for owed in link.owed}
        known |= {_identity(_as_owed(offer).summary()) for offer in link.offers.values()}
        strangers = {
            last.descriptions: identity
            for identity, (*_, last) in self._had.items()
            if identity not in known and (last.type, last.fate) == ("I", "here")
            if last in self._difference.forgotten and MARKER not in last.descriptions
        }
        for owed in link.owed:
            ours = owed.summary()
            if ours.type == "I" and ours.descriptions in strangers and not self._their_ref(ours):
                self._had[_identity(ours)] = self._had[strangers.pop(ours.descriptions)]
        for berth in self._state.berths:
            for occupant in self._state.approaching(berth):
                is_unsent = not (occupant.copy or occupant.train in link.offers)
                if is_unsent and (identity := strangers.pop(names_in(occupant), None)):
                    self.twins[occupant.train] = self._had[identity][-1]

    def _make_good(self, sent: Sent) -> None:
        """Deals with the last message about a train, or a notice, that the neighbour has lost."""
        summary, owed = sent.summary, sent.owed
        if owed and owed.notice:
            self.owed.append(owed)
        elif summary.type not in ("I", "X"):
            return
        elif self._their_ref(summary) is None:
            is_offered = any(offer.ref == summary.ref for offer in self._link.offers.values())
            if summary.type == "I" and not is_offered:
                self._found("lost", summary)
        elif owed is None:
            self._found("lost", summary)
        elif not self._has_been_had(owed):
            self._owe_under_their_ref(replace(owed, due=None))
            self._found("again", summary)

    def _review(self, owed: Owed) -> None:
        """Decides what is to become of a message that is owed."""
        summary = owed.summary()
        if self._has_been_had(owed):
            return
        if not owed.is_train:
            self.owed.append(owed)
        elif self._their_ref(summary):
            self._owe_under_their_ref(owed)
        elif owed.withdrawal:
            return
        elif owed.ref <= self._link.highest_ref_sent:
            self._send_again_or_name(owed)
        elif self._may_have_been_had(owed):
            self._found("withheld", summary)
        else:
            self._owe_as_new(owed)

    def _has_been_had(self, owed: Owed) -> bool:
        """True if the neighbour has had this message, or later news of its train."""
        ours = owed.summary()
        had = self._had.get(_identity(ours))
        if not had or not owed.is_train or had[-1].type == "X":
            return bool(had)
        if owed.withdrawal:
            return False
        versions = [each for each in had if each is had[-1] or each in self._difference.forgotten]
        return not owed.amended or any(each.descriptions == ours.descriptions for each in versions)

    def _may_have_been_had(self, owed: Owed) -> bool:
        """True of a train offered before the messages that the neighbour can still tell of."""
        newest = max((each.stamp for each in self._difference.had if each.type == "I"), default="")
        is_older = owed.stamp[:STAMP_TIME_DIGITS] <= newest[:STAMP_TIME_DIGITS]
        return self._difference.has_gap and is_older

    def _send_again_or_name(self, owed: Owed) -> None:
        """Sends a lost train again only if it is still here, so cannot have run through there."""
        offer = self._link.offers.get(owed.occupant.train)
        place = self._state.place_of(owed.occupant.train)
        is_waiting = offer and offer.timing == "manual" and place and place.berth == offer.source
        if offer and offer.ref == owed.ref and (offer.timing == "early" or is_waiting):
            self._owe_as_new(replace(owed, due=None))
            self._found("again", owed.summary())
        else:
            self._found("lost", owed.summary())

    def _owe_as_new(self, owed: Owed) -> None:
        self._new_refs[_identity(owed.summary())] = ref = self._next_ref()
        self.owed.append(replace(owed, ref=ref))

    def _owe_under_their_ref(self, owed: Owed) -> None:
        self.owed.append(self._as_they_know_it(owed))

    def _as_they_know_it(self, owed: Owed) -> Owed:
        had = self._had.get(_identity(owed.summary()))
        return replace(owed, ref=had[-1].ref, stamp=had[-1].stamp) if had else owed

    def _renumbered(self, offer: Offer) -> Offer:
        """An offer under the ref by which the neighbour knows it, or given up if it has none."""
        summary = _as_owed(offer).summary()
        had = self._had.get(_identity(summary))
        if ref := self._new_refs.get(_identity(summary)):
            return replace(offer, ref=ref, confirmed=False)
        if self._their_ref(summary) and not (had and had[-1].type == "X"):
            theirs = self._as_they_know_it(_as_owed(offer))
            confirmed = offer.confirmed or bool(had)
            return replace(offer, ref=theirs.ref, stamp=theirs.stamp, confirmed=confirmed)
        # Its old ref may now be another train's.
        return replace(offer, ref=self._next_ref(), confirmed=False, given_up=True)

    def _their_ref(self, summary: Summary) -> int | None:
        """The ref by which the neighbour knows a train. None if it has no record of it."""
        if had := self._had.get(_identity(summary)):
            return had[-1].ref
        return summary.ref if summary.ref <= self._shared_upto else None

    def _next_ref(self) -> int:
        self.last_ref += 1
        return self.last_ref

    def _found(self, finding: Finding, summary: Summary) -> None:
        if summary.name:
            self.findings[finding].append(summary.name)


def _identity(summary: Summary) -> str:
    """What the messages about one train share. Those from an earlier release have no stamp."""
    return summary.stamp or f"ref {summary.ref}"


def _as_owed(offer: Offer) -> Owed:
    return Owed(offer.ref, offer.to, offer.occupant, stamp=offer.stamp, amended=True)


def _highest_shared_ref(link: LinkState, difference: Difference) -> int:
    """The refs up to this one name the same trains at both ends."""
    had = difference.had
    if not difference.has_common_past or had[0].series != had[-1].series:
        return 0
    if difference.forgotten and difference.missed:
        return max((sent.summary.ref for sent in difference.agreed), default=0)
    return link.highest_ref_sent
