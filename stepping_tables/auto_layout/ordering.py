"""Keeps track of which sections must be to the left of which."""

from collections import defaultdict
from collections.abc import Iterator

from stepping_tables.auto_layout.sections import Section


class Ordering:
    """Rules that one section is left of another. It refuses any that would make a circle."""

    def __init__(self) -> None:
        self._right: defaultdict[Section, list[Section]] = defaultdict(list)
        self._left: defaultdict[Section, list[Section]] = defaultdict(list)

    def add(self, left: Section, right: Section) -> bool:
        """Adds a rule if it can be kept, and says whether it could."""
        if left is right:
            return False
        # Searching from both ends at once costs only as much as the shorter search.
        searches = zip(_reached(right, self._right), _reached(left, self._left), strict=False)
        if any(onward is left or back is right for onward, back in searches):
            return False
        self._right[left].append(right)
        self._left[right].append(left)
        return True


def _reached(start: Section, beside: defaultdict[Section, list[Section]]) -> Iterator[Section]:
    reached, seen = [start], {start}
    for section in reached:  # which grows as we go
        yield section
        for other in beside[section]:
            if other not in seen:
                seen.add(other)
                reached.append(other)
