"""Compares a describer's berths with where the simulated trains truly are."""

from collections.abc import Iterator, Mapping

from describer.messages.state import AreaState
from drivers.simulator.railway import Railway
from stepping_tables.berths import Berth


def discrepancies(railway: Railway, berths: Mapping[str, Berth], state: AreaState) -> Iterator[str]:
    """Yields a sentence for each description that is missing, or is not with its train.

    Copies, and berths that go on showing a train that has departed, are allowed for.
    """
    # The descriptions for which no train has been found yet.
    unexplained = {
        name: occupant.description
        for name, occupant in state.berths.items()
        if not (occupant.copy or berths[name].shows_departed)
    }
    for entry, descriptions in railway.approaching().items():
        shown = [occupant.description for occupant in state.approaching(entry)]
        unexplained.pop(entry, None)
        if shown != descriptions:
            yield f"{entry} shows {shown}, but {descriptions} are approaching"
    for train in railway.trains.values():
        if train.berth is None:
            continue
        # Either end of a both-way platform is with the train.
        places = railway.layout.places_of(train.berth)
        found = [name for name in places if unexplained.get(name) == train.description]
        if found:
            del unexplained[found[0]]
        elif not berths[train.berth].shows_departed:
            yield f"{train.description} is not in {train.berth}"
        elif (
            train.passed_signal_at == railway.seconds
            and state.descriptions().get(train.berth) != train.description
        ):
            yield f"{train.description} did not reach {train.berth}"
    for name, description in unexplained.items():
        if (name, description) not in railway.just_gone:
            yield f"{name} shows {description}, which is not there"
