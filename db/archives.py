"""Moves old history out of the database, into a compressed file for each area and day."""

from datetime import UTC, date, datetime, timedelta
from itertools import islice
from pathlib import Path
from typing import Final

from db.archive_files import Archive, ArchiveFiles, digest_of, end_of
from db.database import StorageError
from db.journal import Journal
from db.rebuilding import DamagedEntryError, NoStartingPointError, checked_archive
from db.snapshots import MemorySnapshot, snapshot_seqs, sound_snapshot
from db.tables import archives, journal, namings, reports, snapshots

_ROWS_UNPACKED_AT_ONCE: Final = 2000
_ROWS_DELETED_AT_ONCE: Final = 500
_UNKNOWN_MEMORY: Final = b"null"


class Archives(ArchiveFiles):
    """Moves a journal's old days into files under a folder, and reads them back."""

    def __init__(self, source: Journal, folder: Path | None) -> None:
        super().__init__(source.database, folder)
        self._journal = source

    def archive_before(self, area: str, before: datetime, upto: int) -> list[Archive]:
        """Archives each day that ended by `before` and has no entry after number `upto`.

        Returns the archives that it made.
        """
        earlier = self.listed(area)
        latest = earlier[-1] if earlier else None
        after = latest.last_seq if latest else 0
        self._delete_upto(area, after)  # in case the last run was cut short
        made = []
        timeline, midnight = (
            self._journal.timeline(area),
            end_of(before.astimezone(UTC).date()) - timedelta(days=1),
        )
        while timeline.has_any_before(midnight) and (first := timeline.first_believed(after)):
            first_seq, time = first
            # The files' days never go back, whatever the entries' times do.
            day = max(time.date(), latest.day if latest else date.min)
            if end_of(day) > before:
                break
            last_moment = end_of(day) - timedelta(microseconds=1)
            last_seq = max(self._journal.seq_at(area, last_moment), first_seq)
            if last_seq > upto or (closing := self._closing(area, last_seq)).seq > upto:
                break
            latest = self._archive(day, after, closing)
            after = latest.last_seq
            made.append(latest)
        return made

    def _closing(self, area: str, last: int) -> MemorySnapshot:
        """Returns the memory after entry `last` or, if damage hides that, the next one known."""
        try:
            return MemorySnapshot.of(area, last, self._journal.recover(area, last).memory)
        except (DamagedEntryError, NoStartingPointError):
            with self._database.reading() as connection:
                for seq in reversed(snapshot_seqs(connection, area)):
                    if seq > last and (memory := sound_snapshot(connection, area, seq)):
                        return MemorySnapshot.of(area, seq, memory)
            raise

    def _archive(self, day: date, after: int, closing: MemorySnapshot) -> Archive:
        """Moves the entries after `after` and up to a snapshot into a file, damaged ones too.

        Nothing is deleted until the file has been read back and listed, so a crash loses nothing.
        """
        area, last, _ = closing
        try:
            opening = MemorySnapshot.of(area, after, self._journal.recover(area, after).memory)
        except NoStartingPointError:
            opening = MemorySnapshot(area, after, _UNKNOWN_MEMORY)
        last_row = next(self._journal.rows(area, last - 1, last), None)
        with self._database.explaining_failures():
            path = self.write(day, opening, self._journal.rows(area, after, last))
            archive = Archive(
                area=area,
                day=day,
                first_seq=after + 1,
                last_seq=last,
                file=str(path.resolve()),
                sha256=digest_of(path),
                last_hash=last_row.hash if last_row else "",
            )
        self._verify(archive)
        # Recovery will start from this snapshot, once the entries before it have gone.
        self._journal.append([], [closing])
        with self._database.writing(area) as connection:
            connection.execute(archives.insert().values(archive._asdict()))
        self._delete_upto(area, last)
        return archive

    def _verify(self, archive: Archive) -> None:
        """Reads an archive back, and raises StorageError unless each row is as in the database."""
        stored = self._journal.rows(archive.area, archive.first_seq - 1, archive.last_seq)
        try:
            _, read_back = self.read(archive)
            sound = all(a == b for a, b in zip(read_back, stored, strict=True))
        except ValueError:
            sound = False
        if not sound:
            raise StorageError(f"{archive.file} does not read back as it was written")

    def _delete_upto(self, area: str, seq: int) -> None:
        """Deletes the entries up to `seq`, their index rows, and the snapshots before the last.

        It uses many small transactions, so that the journal's writer never waits long.
        """
        while (first := next(self._journal.rows(area, 0, seq, page=1), None)) is not None:
            last = min(first.seq + _ROWS_DELETED_AT_ONCE, seq)
            with self._database.writing(area) as connection:
                for table in (journal, reports, namings):
                    connection.execute(
                        table.delete().where(table.c.area == area, table.c.seq <= last)
                    )
                connection.execute(
                    snapshots.delete().where(snapshots.c.area == area, snapshots.c.seq < last)
                )

    def unpack(self, archive: Archive, into: Journal) -> None:
        """Copies an archive into an empty journal, where it can be queried like any other."""
        opening, rows = self.read(archive)
        if opening.memory != _UNKNOWN_MEMORY:
            into.append([], [opening])
        # The archive before it has the hash that its first entry is checked against.
        for earlier in self.listed(archive.area):
            if earlier.last_seq == opening.seq:
                with into.database.writing() as connection:
                    connection.execute(archives.insert().values(earlier._asdict()))
        checked = checked_archive(self, archive, rows)
        while batch := list(islice(checked, _ROWS_UNPACKED_AT_ONCE)):
            into.restore(archive.area, batch)

    def days_in(self, archive: Archive) -> set[date]:
        """Returns the UTC days of the times of an archive's entries."""
        _, rows = self.read(archive)
        return {row.time.date() for row in rows} - {date.max}  # which has no end
