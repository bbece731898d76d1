"""Removes what a new timetable file replaces, and says what went and what stayed.

An earlier timetable is certainly replaced by the same typed file, or by a CIF extract for the same
user. Otherwise the new one is loaded beside it, and then their trains are compared.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, date, datetime, timedelta
from functools import cached_property
from pathlib import Path
from typing import Final

import sqlalchemy as sa

from db.stored_schedules import StoredSchedules
from db.timetable_edits import remove_source
from db.timetable_history import LoadedTimetable, note_removal, unused_source
from describer.timetable.likeness import Outline, Trains, outlines, outside
from describer.timetable.schedules import GTFS, TYPED, VSTP, Heading
from stepping_tables.findings import counted, quoted, some_of

# A feed's earlier editions keep their own dates, until they are this long out of date.
KEPT_FOR: Final = timedelta(days=31)

_NETWORK_RAIL_FORMATS: Final = ("cif", "json", VSTP)
_EXTENSIONS: Final = re.compile(r"(?:\.(?:csv|tsv|txt|xlsx|xlsm|cif|gz|zip))+$")


class Replacing:
    """What loading one file does to the timetables that are `loaded`.

    Call `make_way` if it is a full file and then `look_before`, apply its edits, and call `finish`.
    """

    def __init__(
        self,
        connection: sa.Connection,
        heading: Heading,
        file: str,
        loaded: list[LoadedTimetable],
        given_with: Sequence[str],
    ) -> None:
        self._connection = connection
        self._stored = StoredSchedules(connection)
        self._heading = heading
        self._format = heading.source.split()[0]
        self._file = file
        self._given_with = given_with
        self._others = list(loaded)
        # Those that it might be a new edition of.
        self._kin = [each for each in loaded if heading.full and self._is_kin(each)]
        self._source = ""
        self._sizes_before: Counter[str] = Counter()
        self._names_before: dict[str, str] = {}
        self._replaced = 0
        self.notes: list[str] = []
        self.warnings: list[str] = []

    def is_repeat(self, digest: str) -> bool:
        """True if a full file is loaded already, and none of it has been replaced."""
        own = [each for each in self._kin if self._is_same_file(each)]
        return any(each.is_whole and each.imports[0].digest == digest for each in own or self._kin)

    def make_way(self) -> str:
        """Removes what is certainly replaced, and returns the source to store the file under."""
        has_identity = self._format == "cif" and self._heading.source.strip() != "cif"
        for old in list(self._kin):
            is_same_file = self._format in (TYPED, "cif") and self._is_same_file(old)
            if old.maker == self._heading.source if has_identity else is_same_file:
                self._tell(old, remove_source(self._connection, old.source), 0)
                self._others.remove(old)
                self._kin.remove(old)
        return unused_source(self._heading.source, self._others)

    def look_before(self, source: str) -> None:
        """Notes what the file's edits may overwrite."""
        self._source = source
        self._others = [each for each in self._others if each.source != source]
        if self._others:
            self._sizes_before = self._stored.sizes([each.source for each in self._others])
            self._names_before = self._stored.names()

    def finish(self) -> int:
        """Removes what the file turns out to replace, and returns how many schedules went."""
        if not self._others:
            return self._replaced
        changed: dict[str, int] = {}
        if self._format == "json" and self._kin:
            self._stored.remove_operators_of(self._source, [old.source for old in self._kin])
        elif self._format in (GTFS, TYPED):
            replace = self._replace_feed if self._format == GTFS else self._replace_typed
            changed = {old.source: replace(old) for old in self._kin}
        sizes = self._stored.sizes([each.source for each in self._others])
        for old in self._others:
            left = sizes[old.source]
            replaced = changed.get(old.source, self._sizes_before[old.source] - left)
            if replaced and not left and (self._heading.full or not old.reference):
                remove_source(self._connection, old.source)
            elif replaced and self._heading.full:
                note_removal(self._connection, old.source, of_all=False)
            if replaced or (left and old in self._kin):
                self._tell(old, replaced, left)
            if left and not {self._format, old.format} <= {*_NETWORK_RAIL_FORMATS}:
                self._warn_of_doubles(old)
                self._warn_of_renaming(old)
        return self._replaced

    def _is_kin(self, old: LoadedTimetable) -> bool:
        if old.format == self._format in (GTFS, TYPED) and (
            self._is_same_file(old) or self._has_name(old)
        ):
            return True
        return old.maker == self._heading.source

    def _is_same_file(self, old: LoadedTimetable) -> bool:
        """True if it came from this file, which may since have been saved in another form."""
        if self._format == TYPED and old.file not in self._given_with:
            return _without_extensions(old.file) == _without_extensions(self._file)
        return old.file == self._file

    def _has_name(self, old: LoadedTimetable) -> bool:
        """True if it came from a file of this name, in a folder that was not recorded."""
        old_file = _without_extensions(old.file)
        return not old_file.is_absolute() and old_file.name == _without_extensions(self._file).name

    @cached_property
    def _names(self) -> dict[str, str]:
        return self._stored.names()

    @cached_property
    def _new(self) -> Trains:
        return Trains(outlines(self._stored.of(self._source), self._names))

    def _trains_of(self, old: LoadedTimetable) -> Iterator[Outline]:
        return outlines(self._stored.of(old.source), self._names_before)

    def _uids_of(self, old: LoadedTimetable, test: Callable[[Outline], object]) -> set[str]:
        return {train.uid for train in self._trains_of(old) if test(train)}

    def _replace_typed(self, old: LoadedTimetable) -> int:
        """Removes all of a file that has moved here, and otherwise the trains that this repeats."""
        if old.file in self._given_with:
            return 0
        has_moved = self._has_name(old) or (
            Path(old.file).is_absolute() and not _exists(Path(old.file))
        )
        if has_moved and self._new.serve_most_of(self._trains_of(old)):
            uids = self._uids_of(old, lambda _: True)
        else:
            uids = self._uids_of(old, lambda train: self._new.days_doubled(train) == train.days > 0)
        return self._stored.cut(old.source, uids, lambda _: [])

    def _replace_feed(self, old: LoadedTimetable) -> int:
        """Takes from an earlier edition the lines and the dates that this one covers."""
        new = self._new
        is_same_railway = new.serve_most_of(self._trains_of(old))
        long_ago = datetime.now(UTC) - KEPT_FOR
        last_day = max((train.end for train in self._trains_of(old)), default=date.min)
        if is_same_railway and old.time < long_ago and last_day < long_ago.date():
            return self._stored.cut(old.source, self._uids_of(old, lambda _: True), lambda _: [])
        is_saved_over = self._is_same_file(old) or self._has_name(old)
        if is_saved_over and (is_same_railway or self._has_most_codes_of(old)):
            if not self._uids_of(old, lambda train: train.start <= new.last):
                return 0  # it is a later season's
            uids = self._uids_of(old, lambda train: train.end >= new.first)
            return self._stored.cut(old.source, uids, lambda it: outside(it, new.first, date.max))
        lines = new.lines_renewed(self._trains_of(old))
        uids = self._uids_of(old, lambda train: train.line in lines and train.days & new.days)
        covered = new.first, new.last, new.weekdays()
        return self._stored.cut(old.source, uids, lambda schedule: outside(schedule, *covered))

    def _has_most_codes_of(self, old: LoadedTimetable) -> bool:
        """True if its stops have the same ids. Their names may have been misread before."""
        by_code = Trains(outlines(self._stored.of(self._source), {}))
        return by_code.serve_most_of(outlines(self._stored.of(old.source), {}))

    def _tell(self, old: LoadedTimetable, replaced: int, left: int) -> None:
        self._replaced += replaced
        if not replaced and left:
            note = f"kept {counted(left, 'schedule')} from {old.title}, which this does not replace"
        else:
            note = f"replaced {counted(replaced, 'schedule')} from {old.title}"
            if left:
                note += f", and kept {left:,} for other trains or days"
        self.notes.append(f"{note}; {_how_to_remove(old)}" if left else note)
        if replaced and old.file in self._given_with:
            self.warnings.append(f"it replaces trains from {old.file}, which was given before it")

    def _warn_of_doubles(self, old: LoadedTimetable) -> None:
        theirs = Trains(outlines(self._stored.of(old.source, self._source), self._names_before))
        ours = outlines(self._stored.of(self._source, old.source), self._names)
        if doubles := sorted({train.description for train in ours if theirs.days_doubled(train)}):
            self.warnings.append(
                f"{some_of(doubles)} will be in the timetable twice, and may not be matched, "
                f"because of {old.title}; {_how_to_remove(old)}"
            )

    def _warn_of_renaming(self, old: LoadedTimetable) -> None:
        """Warns if it uses a code of another feed's for another place, as codes are shared."""
        before, now = self._names_before, self._names
        renamed = {code for code, name in before.items() if name and now.get(code, name) != name}
        if not (renamed and old.format == GTFS):
            return
        trains = outlines(self._stored.of(old.source), {})
        if codes := sorted({code for train in trains for code in train.stations & renamed}):
            self.warnings.append(
                f"it renames stops of {old.title}: {some_of(codes)}. {codes[0]} was "
                f"{quoted(before[codes[0]])} and is now {quoted(now[codes[0]])}; if they are "
                "different places, give them different ids or keep the feeds in separate databases"
            )


def _without_extensions(file: str) -> Path:
    path = Path(file)
    return path.parent / _EXTENSIONS.sub("", path.name.lower())


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except OSError:  # it is somewhere that this user may not look
        return True


def _how_to_remove(old: LoadedTimetable) -> str:
    return f"if that is out of date, run describer timetable remove {old.number}"
