"""A null-modem cable between two pseudo-terminals, which can be paced, cut and unplugged."""

import os
import pty
import select
import threading
import tty
from contextlib import suppress
from pathlib import Path
from time import monotonic, sleep


class Cable:
    """A cable whose `ends` are two device paths.

    With a baud rate, each byte takes the time of ten bits.
    """

    def __init__(self, folder: Path, baud: int | None = None) -> None:
        self.ends = folder / "tty-a", folder / "tty-b"
        # Whether bytes pass from each end.
        self.passing = [True, True]
        self._seconds_per_byte = 10 / baud if baud else 0
        self._threads: list[threading.Thread] = []
        self._descriptors: list[int] = []
        self._plugged = False

    def plug_in(self) -> None:
        """Makes the two devices, and starts to carry bytes between them."""
        pairs = [pty.openpty() for _ in self.ends]
        self._descriptors = [fd for pair in pairs for fd in pair]
        for end, (near, far) in zip(self.ends, pairs, strict=True):
            tty.setraw(far)
            os.set_blocking(near, False)
            end.symlink_to(os.ttyname(far))
        self._plugged = True
        self._threads = [
            threading.Thread(
                target=self._carry, args=(n, pairs[n][0], pairs[1 - n][0]), daemon=True
            )
            for n in (0, 1)
        ]
        for thread in self._threads:
            thread.start()

    def close(self) -> None:
        """Unplugs the cable, so that the devices disappear."""
        self._plugged = False
        for thread in self._threads:
            thread.join()
        for end in self.ends:
            end.unlink(missing_ok=True)
        while self._descriptors:
            os.close(self._descriptors.pop())

    def _carry(self, direction: int, source: int, target: int) -> None:
        free_at = 0.0
        while self._plugged:
            if not select.select([source], [], [], 0.05)[0]:
                continue
            data = os.read(source, 4096)
            free_at = max(free_at, monotonic())
            if not self.passing[direction]:
                continue
            for byte in data:
                free_at += self._seconds_per_byte
                sleep(max(free_at - monotonic(), 0))
                with suppress(BlockingIOError):
                    os.write(target, bytes([byte]))
