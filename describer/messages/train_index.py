"""An index from each train to the berths that hold it."""

from collections.abc import Sequence

from describer.messages.records import Occupant


class TrainIndex:
    """Says which berths to look in for a train, so that finding one never searches them all.

    A berth is listed once for each occupant in it, or in its queue, that is the train, a copy of
    the train, or has the train attached.
    """

    def __init__(self) -> None:
        self._berths: dict[int, tuple[str, ...]] = {}

    def berths_of(self, train: int) -> Sequence[str]:
        return self._berths.get(train, ())

    def add(self, berth: str, occupant: Occupant) -> None:
        for train in occupant.numbers:
            self._berths[train] = (*self._berths.get(train, ()), berth)

    def remove(self, berth: str, occupant: Occupant) -> None:
        for train in occupant.numbers:
            berths = self._berths.pop(train)
            if len(berths) > 1:
                at = berths.index(berth)
                self._berths[train] = berths[:at] + berths[at + 1 :]
