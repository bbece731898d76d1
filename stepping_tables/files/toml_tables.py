"""Reads typed values from a TOML file, reporting each mistake with its line."""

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
    def __init__(
        self, values: dict[str, Any], lines: list[str], start: int, report: FileReport
    ) -> None:
        self._values = {key.lower(): value for key, value in values.items()}
        self._asked: set[str] = set()
        self._lines = lines
        self.start = start
        self.report = report

    def __contains__(self, key: str) -> bool:
        return key in self._values

    @property
    def keys(self) -> list[str]:
        return list(self._values)

    def line_of(self, key: str) -> int:
        pattern = re.compile(rf"""(^|[\s\[{{,."']){re.escape(key)}["']?\s*[=\].]""", re.IGNORECASE)
        return next(iter(self._lines_matching(pattern)), self.start)

    def error(self, key: str, cause: str) -> None:
        self.report.error(self.line_of(key), cause)

    def require(self, *keys: str) -> bool:
        missing = [key for key in keys if key not in self._values]
        for key in missing:
            self.report.error(self.start, f"{key} is missing")
        return not missing

    def value(self, key: str, parse: Callable[[Any], Value], default: Default) -> Value | Default:
        """The value as `parse` makes it; `default` if it is absent, or wrong and reported."""
        self._asked.add(key)
        if key not in self._values:
            return default
        try:
            return parse(self._values[key])
        except ValueError as error:
            self.error(key, f"{key}: {error}")
            return default

    def table(self, key: str) -> "TomlTable":
        values: dict[str, Any] = self.value(key, _of_type(dict, f"a [{key}] section"), {})
        return TomlTable(values, self._lines, self.line_of(key), self.report)

    def tables(self, key: str) -> list["TomlTable"]:
        entries = self.value(key, each(_of_type(dict, f"[[{key}]] sections")), ())
        starts = self._lines_matching(re.compile(rf"\[\[\s*(\w+\.)?{key}\s*\]\]", re.IGNORECASE))
        starts += [self.line_of(key)] * len(entries)
        return [
            TomlTable(values, self._lines, start, self.report)
            for values, start in zip(entries, starts, strict=False)
        ]

    def refuse_other_keys(self) -> None:
        for key in self._values:
            if key not in self._asked:
                self.error(key, f"unknown setting {quoted(key)}{suggestion(key, self._asked)}")

    def _lines_matching(self, pattern: re.Pattern[str]) -> list[int]:
        numbered = enumerate(self._lines[self.start - 1 :], self.start)
        return [line for line, row in numbered if pattern.search(row.partition("#")[0])]


def read_toml(path: Path, report: FileReport) -> TomlTable | None:
    if (source := read_text(path, report)) is None:
        return None
    try:
        try:
            values = tomllib.loads(source)
        except tomllib.TOMLDecodeError:
            values = tomllib.loads(plain_typography(source))
    except tomllib.TOMLDecodeError as error:
        place = re.search(r" \(at (?:line (\d+).*|end of document)\)", str(error))
        line = int(place[1]) if place and place[1] else source.rstrip().count("\n") + 1
        cause = str(error)[: place.start()] if place else str(error)
        report.error(line, f"not valid TOML: {cause}")
        return None
    except (RecursionError, ValueError):
        report.error(None, "not valid TOML: a value is too long or too deeply nested")
        return None
    return TomlTable(values, source.split("\n"), 1, report)


def _of_type(wanted: type[Value], name: str) -> Callable[[Any], Value]:
    def parse(value: Any) -> Value:
        if not isinstance(value, wanted):
            raise ValueError(f"expected {name}, found {quoted(str(value))}")
        return value

    return parse


text = _of_type(str, "text in quotes")
flag = _of_type(bool, "true or false")


def named(normalise: Callable[[str], Value]) -> Callable[[Any], Value]:
    """A name, which may have been typed as a bare number."""
    return lambda value: normalise(str(value) if type(value) is int else text(value))


def number(least: float, most: float) -> Callable[[Any], float]:
    def parse(value: Any) -> float:
        if type(value) not in (int, float) or not least <= value <= most:
            raise ValueError(f"use a number from {least} to {most}, not {quoted(str(value))}")
        return float(value)

    return parse


def whole_number(least: int, most: int) -> Callable[[Any], int]:
    """Makes a parser for a number in a range, of which any fraction is dropped."""
    return lambda value: int(number(least, most)(value))


def one_of(choices: Sequence[str]) -> Callable[[Any], str]:
    def parse(value: Any) -> str:
        if (word := str(value).strip().lower()) not in choices:
            raise ValueError(f"use one of {', '.join(choices)}, not {quoted(str(value))}")
        return word

    return parse


def each(parse: Callable[[Any], Value]) -> Callable[[Any], tuple[Value, ...]]:
    return lambda values: tuple(map(parse, _of_type(list, "a list")(values)))
