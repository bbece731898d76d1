"""Adds platforms, places' names and berths' labels to a picture, where there is room."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import groupby
from typing import Final

from stepping_tables.auto_layout.placing import Placing
from stepping_tables.auto_layout.sections import Section
from stepping_tables.auto_layout.survey import Survey
from stepping_tables.diagrams.picture import Picture
from stepping_tables.diagrams.spelling import in_quotes

_SHORTEST_PLATFORM: Final = 5
_LONGEST_CAPTION: Final = 30
# How many rows from its platforms a place's name may be, if there is no room nearer.
_FURTHEST_NAME: Final = 60


def add_captions(picture: Picture, placing: Placing, survey: Survey) -> None:
    places = defaultdict(list)
    for section, cell in placing.cells.items():
        if cell.platform is not None:
            _add_platform(picture, placing, section, cell.platform)
        for name in filter(survey.stops.__contains__, section.berths):
            places[survey.stops[name].location, survey.stops[name].name].append(section)
    for (_, name), sections in places.items():
        _add_place(picture, placing, name, sections)
    named = {name.casefold() for _, name in places}
    for section in placing.cells:
        y, left = placing.row_of(section), _drivers_left(section)
        for words in _words_for(section, survey):
            if words.casefold() not in named:
                _add_words(picture, words, placing.columns_of(section), (y - left, y + left))


def _drivers_left(section: Section) -> int:
    return 1 if section.traffic == {"left"} else -1


def _words_for(section: Section, survey: Survey) -> Iterator[str]:
    labels = [survey.berths[name].label for name in section.berths if not survey.berths[name].blind]
    yield from list(filter(None, labels))[:1]
    links = [link for name in section.berths for link in survey.links.get(name, ())]
    if links and not any(labels):
        yield f"to {' '.join(dict.fromkeys(links))}"


def _add_platform(picture: Picture, placing: Placing, section: Section, number: str) -> None:
    """Draws a platform on the driver's left, unless there is more room on the other side."""
    y, left, rails = placing.row_of(section), _drivers_left(section), placing.cells[section].rails
    columns = placing.columns_of(section)[max(rails.find("[") - 3, 0) : rails.rfind("]") + 4]
    spaces = [
        (row, list(run))
        for row in (y + left, y - left)
        for is_free, run in groupby(columns, key=partial(picture.is_blank, y=row, width=1))
        if is_free
    ]
    row, free = max(spaces, key=lambda each: len(each[1]), default=(y, []))
    if len(free) >= _SHORTEST_PLATFORM:
        picture.write(free[0], row, number.center(len(free), "#"))


def _add_place(picture: Picture, placing: Placing, name: str, sections: list[Section]) -> None:
    """Writes a place's name over the highest of its sections, or else under the lowest."""
    sections = [s for s in sections if placing.cells[s].platform is not None] or sections
    highest, lowest = min(sections, key=placing.row_of), max(sections, key=placing.row_of)
    for further in range(2, _FURTHEST_NAME):
        for section, away in ((highest, -1), (lowest, 1)):
            row = placing.row_of(section) + away * further
            if _add_words(picture, name, placing.columns_of(section), (row,)):
                return


def _add_words(picture: Picture, words: str, over: range, rows: Iterable[int]) -> bool:
    """Writes a label as near as it can to the middle of some columns. False if there is no room."""
    text = in_quotes(words[:_LONGEST_CAPTION])
    middle = over.start + (len(over) - len(text)) // 2
    slack = max(len(text), len(over)) // 2
    for shift in sorted(range(-slack, slack + 1), key=abs):
        for row in rows:
            if picture.is_blank(middle + shift, row, len(text)):
                picture.write(middle + shift, row, text)
                return True
    return False
