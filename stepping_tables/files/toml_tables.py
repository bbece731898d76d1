"""Reads typed values from a TOML file, reporting each mistake with its line.

A value is read with a parser, such as `text` or `number(0, 60)`: a function that takes what TOML
gave, and returns it converted or raises ValueError with the cause.
"""

import re
import tomllib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

from stepping_tables.files.text import plain_typography, read_text
from stepping_tables.findings import FileReport, quoted, suggestion

Value = TypeVar("Value")
Default = TypeVar("Default")


class TomlTable:
    """One table of a TOML file, which remembers the keys that have been asked for.

    Keys are in lower case, however they were typed.
    """

    def __init__(
        self, values: dict[str, Any], lines: list[str], start: int, report: FileReport
    ) -> None:
        self._values = {key.lower(): value for key, value in values.items()}
        self._asked: set[str] = set()
        self._lines = lines
        self.start = start  # the line on which the table begins
        self.report = report

    def __contains__(self, key: str) -> bool:
        return key in self._values

    @property
    def keys(self) -> list[str]:
        return list(self._values)

    def reporting_to(self, report: FileReport) -> "TomlTable":
        """The same table, unread, so that a reading can be tried without its mistakes counting."""
        return TomlTable(self._values, self._lines, self.start, report)

    def line_of(self, key: str) -> int:
        """The line on which a key is set, or else the table's first line.

        tomllib keeps no positions, so the text is searched from the start of the table.
        """
        pattern = re.compile(rf"""(^|[\s\[{{,."']){re.escape(key)}["']?\s*[=\].]""", re.IGNORECASE)
        return next(iter(self._lines_matching(pattern)), self.start)

    def error(self, key: str, cause: str) -> None:
        """Reports an error on the line of a key."""
        self.report.error(self.line_of(key), cause)

    def require(self, *keys: str) -> bool:
        """Reports each of these keys that is missing, and returns True if none is."""
        missing = [key for key in keys if key not in self._values]
        for key in missing:
            self.report.error(self.start, f"{key} is missing")
        return not missing

    def value(self, key: str, parse: Callable[[Any], Value], default: Default) -> Value | Default:
        """Parses the value of a key. If it is absent, or wrong and so reported, gives `default`."""
        self._asked.add(key)
        if key not in self._values:
            return default
        try:
            return parse(self._values[key])
        except ValueError as error:
            self.error(key, f"{key}: {error}")
            return default

    def table(self, key: str) -> "TomlTable":
        """The [key] section, which is empty if there is none."""
        values: dict[str, Any] = self.value(key, _of_type(dict, f"a [{key}] section"), {})
        return TomlTable(values, self._lines, self.line_of(key), self.report)

    def tables(self, key: str) -> list["TomlTable"]:
        """Each of the [[key]] sections."""
        entries = self.value(key, list_of(_of_type(dict, f"[[{key}]] sections")), ())
        starts = self._lines_matching(re.compile(rf"\[\[\s*(\w+\.)?{key}\s*\]\]", re.IGNORECASE))
        starts += [self.line_of(key)] * len(entries)  # for inline tables, which have no heading
        return [
            TomlTable(values, self._lines, start, self.report)
            for values, start in zip(entries, starts, strict=False)
        ]

    def refuse_other_keys(self) -> None:
        """Reports each key that nothing has asked for. Call it when the table has been read."""
        for key in self._values:
            if key not in self._asked:
                self.error(key, f"unknown setting {quoted(key)}{suggestion(key, self._asked)}")

    def _lines_matching(self, pattern: re.Pattern[str]) -> list[int]:
        numbered = enumerate(self._lines[self.start - 1 :], self.start)
        return [line for line, row in numbered if pattern.search(row.partition("#")[0])]


def read_toml(path: Path, report: FileReport, encoding: str | None = None) -> TomlTable | None:
    """Reads a file's top-level table. If it cannot, it reports why and returns None.

    A file that does not parse is tried again with its curly quotes made straight.
    """
    if (source := read_text(path, report, encoding)) is None:
        return None
    try:
        try:
            values = tomllib.loads(source)
        except tomllib.TOMLDecodeError:
            values = tomllib.loads(plain_typography(source))
    except tomllib.TOMLDecodeError as error:
        place = re.search(r" \(at (?:line (?P<line>\d+).*|end of document)\)", str(error))
        last_line = source.rstrip().count("\n") + 1
        line = int(place["line"]) if place and place["line"] else last_line
        cause = str(error)[: place.start()] if place else str(error)
        report.error(line, f"not valid TOML: {cause}")
        return None
    except (RecursionError, ValueError):
        report.error(None, "not valid TOML: a value is too long or too deeply nested")
        return None
    return TomlTable(values, source.split("\n"), 1, report)


def _of_type(wanted: type[Value], name: str) -> Callable[[Any], Value]:
    """Makes a parser that accepts one type, which is called `name` in its error."""

    def parse(value: Any) -> Value:
        if not isinstance(value, wanted):
            raise ValueError(f"expected {name}, found {quoted(str(value))}")
        return value

    return parse


text = _of_type(str, "text in quotes")
flag = _of_type(bool, "true or false")


def named(normalise: Callable[[str], Value]) -> Callable[[Any], Value]:
    """Makes a parser for a name, which may have been typed as a bare number."""
    return lambda value: normalise(str(value) if type(value) is int else text(value))


def number(least: float, most: float) -> Callable[[Any], float]:
    """Makes a parser for a number in a range that includes both its ends."""

    def parse(value: Any) -> float:
        if type(value) not in (int, float) or not least <= value <= most:
            raise ValueError(f"use a number from {least} to {most}, not {quoted(str(value))}")
        return float(value)

    return parse


def whole_number(least: int, most: int) -> Callable[[Any], int]:
    """Makes a parser for a number in a range, of which any fraction is dropped."""
    return lambda value: int(number(least, most)(value))


def one_of(choices: Sequence[str]) -> Callable[[Any], str]:
    """Makes a parser for one of some lower-case words, typed in any case."""

    def parse(value: Any) -> str:
        if (word := str(value).strip().lower()) not in choices:
            raise ValueError(f"use one of {', '.join(choices)}, not {quoted(str(value))}")
        return word

    return parse


def list_of(parse: Callable[[Any], Value]) -> Callable[[Any], tuple[Value, ...]]:
    """Makes a parser for a list, from the parser for its items."""
    return lambda values: tuple(map(parse, _of_type(list, "a list")(values)))
