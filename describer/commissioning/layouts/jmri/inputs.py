"""The name that each of JMRI's objects has in the area, and the settings that supply it.

The feed finds an object by either of its names, whatever the capitals. So the map is needed only
where a name is changed, or another object answers to it too.
"""

import json
from collections import defaultdict
from collections.abc import Iterator
from typing import Final

from describer.commissioning.layouts.jmri.notes import Note, Notes
from describer.commissioning.layouts.jmri.short_names import fits, numbered, shortened, spelt
from describer.commissioning.layouts.jmri.tables import (
    BLOCK,
    HEAD,
    MAST,
    SENSOR,
    TURNOUT,
    Entry,
    Tables,
)
from stepping_tables.names import key_of

_KINDS: Final = {SENSOR: "track", BLOCK: "track", TURNOUT: "points", MAST: "signal", HEAD: "signal"}
_FEED: Final = """\
description_pattern = "off"  # "#@##" would query a description that is not a headcode

[[feeds]]
type = "jmri"
url = "ws://127.0.0.1:12080/json/"
# To show descriptions on JMRI's panels:
# memories = "IMTD{berth}"
"""


class Inputs:
    """Gives out names, each to one input of its kind."""

    def __init__(self, tables: Tables, notes: Notes) -> None:
        self._tables, self._notes = tables, notes
        self._names: dict[Entry, str] = {}
        self._taken: set[str] = set()
        self._choices: dict[str, Iterator[str]] = {}  # the names yet to try for each stem
        self._map: dict[str, str] = {}
        self._derived: list[tuple[str, str, str]] = []
        # The objects that answer to each input's key, and to each name in the map.
        self._answering: defaultdict[str, set[Entry]] = defaultdict(set)
        for entry in tables.entries:
            for name in filter(None, (entry.user_name, entry.system_name)):
                self._answering[key_of(_KINDS[entry.type], spelt(name))].add(entry)
                self._answering[_folded(f"{entry.type}/{name}")].add(entry)

    def name(self, entry: Entry) -> str:
        """The name of the input that an object supplies."""
        if entry in self._names:
            return self._names[entry]
        kind, own = _KINDS[entry.type], spelt(entry.name)
        if fits(own, kind) and key_of(kind, own) not in self._taken:
            name = own
            self._taken.add(key_of(kind, name))
        else:
            name = self.new_name(kind, shortened(entry.name) or entry.system_name, owner=entry)
            self._notes.add(Note.RENAMED, f"{entry.name[:40]} to {name}")
        if name != own or self._rivals(entry, key_of(kind, name)):
            self._map[self._subject(entry)] = key_of(kind, name)
        self._names[entry] = name
        return name

    def new_name(self, kind: str, like: str, *, owner: Entry | None = None) -> str:
        """A name that no input has, and that none of JMRI's objects but its owner answers to."""
        stem = shortened(like) or kind.upper()
        choices = self._choices.setdefault(key_of(kind, stem), numbered(stem))
        while True:
            key = key_of(kind, name := next(choices))
            if key not in self._taken and all(each == owner for each in self._answering[key]):
                self._taken.add(key)
                return name

    def derive(self, kind: str, like: str, when: str) -> str:
        """Adds a derived input, and returns its name."""
        name = self.new_name(kind, like)
        self._derived.append((kind, name, when))
        return name

    def settings(self) -> str:
        """The feed and the derived inputs, as TOML."""
        lines = [_FEED]
        if self._map:
            pairs = (f"{toml_text(each)} = {toml_text(key)}\n" for each, key in self._map.items())
            lines.append("[feeds.map]\n" + "".join(sorted(pairs)))
        for kind, name, when in self._derived:
            lines.append(
                f'[[inputs.derived]]\nkind = "{kind}"\n'
                f"name = {toml_text(name)}\nwhen = {toml_text(when)}\n"
            )
        return "\n".join(lines)

    def _rivals(self, entry: Entry, key: str) -> set[Entry]:
        """The other objects that the feed might take for an entry, given a key."""
        others = self._answering[key] - {entry}
        if entry.user_name and entry.type == MAST:
            return {each for each in others if each.type != HEAD}
        if entry.user_name and entry in self._tables.detectors:
            return {each for each in others if each.type != SENSOR}
        return others

    def _subject(self, entry: Entry) -> str:
        """How the map names an object: by its user name, unless that is another's too."""
        by_name = f"{entry.type}/{entry.name}"
        is_shared = len(self._answering[_folded(by_name)]) > 1
        return f"{entry.type}/{entry.system_name}" if is_shared and entry.system_name else by_name


def toml_text(text: str) -> str:
    """Text in quotes, as TOML writes it."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _folded(subject: str) -> str:
    return " ".join(subject.casefold().split())
