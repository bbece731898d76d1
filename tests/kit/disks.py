"""A stand-in for a disk that is slow or failing, between a service and its real journal."""

import threading

from db.database import CommitInDoubtError, StorageError


class Disk:
    """Holds commits up, or makes them fail."""

    def __init__(self, service):
        self.commits = []  # how many entries each has had
        self.checks = 0
        self.open = threading.Event()
        self.open.set()
        # Or "before" the commit; or "during" or "after" it, which the service cannot tell apart.
        self.fails = None
        self._append, service.journal.append = service.journal.append, self.append
        self._check, service.journal.check_fences = service.journal.check_fences, self.check

    def append(self, entries, snapshots):
        self.commits.append(len(entries))
        self.open.wait(20)
        fails = self.fails
        if fails in (None, "after"):
            self._append(entries, snapshots)
        if fails:
            raise (StorageError if fails == "before" else CommitInDoubtError)("the disk has gone")

    def check(self, *arguments, **options):
        self.checks += 1
        if self.fails:
            raise StorageError("the disk has gone")
        self._check(*arguments, **options)
