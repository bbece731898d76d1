"""Gathers what was guessed or left out, so that each kind of thing is said once."""

from stepping_tables.findings import counted, some_of
from stepping_tables.names import in_number_order


class Notes:
    """Names, gathered under the sentence that will list them."""

    def __init__(self) -> None:
        self._names: dict[tuple[str, str], list[str]] = {}

    def add(self, sentence: str, noun: str, name: str) -> None:
        """Counts one more `noun`. The count goes at the `{}` in the sentence."""
        self._names.setdefault((sentence, noun), []).append(name)

    def sentences(self) -> list[str]:
        return [
            f"{sentence.format(_count(len(names), noun))} ({_some(names)})."
            for (sentence, noun), names in self._names.items()
        ]


def _count(number: int, noun: str) -> str:
    """Counts a noun such as "route" or "set of points"."""
    first, of, rest = noun.partition(" of ")
    return counted(number, first) + of + rest


def _some(names: list[str]) -> str:
    return some_of(sorted(dict.fromkeys(names), key=in_number_order))
