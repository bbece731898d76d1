"""An index from each train to the berths that hold it."""

from collections import defaultdict
from collections.abc import Sequence

from describer.messages.records import Occupant


class TrainIndex:
    """Says which berths to look in for a train, so that finding one never searches them all.

    A berth is listed once for each occupant in it, or in its queue, that is the train, a copy of
    the train, or has the train attached.
    """

    def __init__(self) -> None:
        self._berths: defaultdict[int, list[str]] = defaultdict(list)

    def berths_of(self, train: int) -> Sequence[str]:
        return self._berths.get(train, ())

    def add(self, berth: str, occupant: Occupant) -> None:
        self._berths[occupant.train].append(berth)
        if occupant.attached:
            self._berths[occupant.attached.train].append(berth)

    def remove(self, berth: str, occupant: Occupant) -> None:
        berths = self._berths[occupant.train]
        berths.remove(berth)
        if not berths:
            del self._berths[occupant.train]
        if occupant.attached:
            self.remove(berth, Occupant(occupant.attached.description, occupant.attached.train))
