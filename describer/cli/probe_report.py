"""The lines that `describer probe` prints: each change of an input, and what was never heard."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from itertools import groupby
from operator import itemgetter
from typing import Final

from describer.cli.printing import table_line
from describer.engine.engine import Engine
from describer.messages import inputs as i
from describer.messages.records import Indicated
from drivers.feeds.sources import MAX_UNNAMED, Tap
from stepping_tables.area import Area
from stepping_tables.files.text import printable
from stepping_tables.findings import counted, nearest
from stepping_tables.names import UNKNOWN, key_of

_INPUT_WIDTH: Final = 24
_STATE_WIDTH: Final = len("undetected")
_LIST_WIDTH: Final = 78
# A longer list of what is missing would push the changes off the screen, so it waits for the end.
_MAX_LISTED_EARLY: Final = 100
# A likeness takes a search of all the unnamed inputs, so it is looked for only so often.
_MAX_SUGGESTIONS: Final = 20
_LIKENESS: Final = 0.6


class ProbeReport:
    """Prints what one area's feeds say. An engine of its own works out the derived inputs."""

    def __init__(self, area: Area) -> None:
        self._area = area
        self._engine = Engine(area)
        self._feed_width = max(len(feed.name) for feed in area.settings.feeds)
        self._never_heard = set(area.inputs - area.derived_keys)
        self._unnamed: dict[tuple[str, str], str] = {}  # the state, by feed and name
        self._contacts: defaultdict[str, list[str]] = defaultdict(list)  # by input
        for bit in area.bits:
            self._contacts[bit.key].append(f"address {bit.address:02X} bit {bit.bit}")
        self._has_listed_missing = False
        # The names of the feeds that have been up, and of those that have been lost.
        self.have_worked: set[str] = set()
        self._have_failed: set[str] = set()

    def has_settled(self, feeds: Iterable[str]) -> bool:
        """Whether one of these feeds has worked, and none has still to answer."""
        return bool(self.have_worked) and set(feeds) <= self.have_worked | self._have_failed

    def show(self, area: Area, given: i.Input) -> None:
        """Shows one input from a feed. `area` is not ours if ours is `*`."""
        match given:
            case i.Scan():
                self._show_scan(given)
            case i.FeedLost():
                self._have_failed.add(given.feed)
                self._engine.apply(datetime.now(UTC), given)
                self.say(f"The {given.feed} feed is down: {given.reason}")
            case i.FeedRestored():
                self.have_worked.add(given.feed)
                self.say(f"The {given.feed} feed is up")
            case i.ForeignStep():
                self.say(f"{area.id}: {given.description} from {given.source} to {given.target}")
            case i.ForeignInterpose():
                self.say(f"{area.id}: {given.description} interposed in {given.berth}")
            case i.ForeignCancel():
                self.say(f"{area.id}: {given.description} cancelled from {given.berth}")
            case i.AlarmStarts():
                self.say(given.message)

    def _show_scan(self, scan: i.Scan) -> None:
        heard = {key_of(each.kind, each.name): each.state for each in scan.indications}
        first_heard = heard.keys() & self._never_heard
        self._never_heard -= first_heard
        records = self._engine.apply(datetime.now(UTC), scan)
        changes = {key_of(r.kind, r.name): r.state for r in records if isinstance(r, Indicated)}
        changes |= {key: UNKNOWN for key in sorted(first_heard) if heard[key] == UNKNOWN}
        for key, state in changes.items():
            notes = ["derived"] if key in self._area.derived_keys else self._contacts.get(key, [])
            if key in first_heard:
                notes = [*notes, "first heard"]
            self._show_input(scan.feed or "", key, state, ", ".join(notes))
        if first_heard and self._has_listed_missing and not self._never_heard:
            self.say("Every named input has now been heard")

    def show_unnamed(self, feed: str, name: str, state: str) -> None:
        """Shows an input that the area does not name, unless it is as it was last shown."""
        if self._unnamed.get((feed, name)) == state:
            return
        if (feed, name) in self._unnamed or len(self._unnamed) < MAX_UNNAMED:
            self._unnamed[feed, name] = state
        self._show_input(feed, name, state, "not named")

    def _show_input(self, *cells: str) -> None:
        self.say(table_line(cells, (self._feed_width, _INPUT_WIDTH, _STATE_WIDTH, 0)))

    def say(self, text: str) -> None:
        """Prints a line at once, after the time."""
        time = datetime.now(self._area.settings.zone)
        print(f"{time:%H:%M:%S}.{time.microsecond // 100_000}  {printable(text)}", flush=True)

    def show_missing(self) -> None:
        """Lists the named inputs that have yet to be heard, so that they can be tried in turn."""
        self._has_listed_missing = True
        if len(self._never_heard) > _MAX_LISTED_EARLY:
            self.say(f"{len(self._never_heard):,} inputs are not heard yet. Ctrl+C lists them")
        elif self._never_heard:
            _print_list("Not heard yet", self._never_heard)

    def sum_up(self, taps: Sequence[Tap]) -> None:
        named = len(self._area.inputs - self._area.derived_keys)
        print(f"\nHeard {named - len(self._never_heard):,} of {counted(named, 'named input')}.")
        unnamed = {name for _, name in self._unnamed}
        if self._never_heard:
            _print_list("Never heard", self._never_heard)
        if unnamed:
            _print_list("Heard, but not named", unnamed)
        for key in sorted(self._never_heard)[:_MAX_SUGGESTIONS]:
            if like := _likeness(key, unnamed):
                print(printable(f"Could {key} be {like}?"))
        for tap in taps:
            if malformed := tap.counts["malformed"]:
                print(printable(f"{tap.feed.name}: {counted(malformed, 'malformed message')}."))


def _likeness(key: str, unnamed: Iterable[str]) -> str | None:
    """The unnamed input whose name, leaving aside its kind, is most like this one's."""
    by_name = {other.partition(" ")[2]: other for other in sorted(unnamed)}
    like = nearest(key.partition(" ")[2], by_name, _LIKENESS)
    return by_name[like] if like else None


def _print_list(heading: str, keys: set[str]) -> None:
    """Prints names under a heading, with those of each kind together."""
    print(f"{heading} ({len(keys):,}):")
    split = sorted(printable(key).partition(" ") for key in keys)
    for kind, group in groupby(split, itemgetter(0)):
        first, *others = (name for _, _, name in group)
        lines = [f"  {kind} {first}"]
        for name in others:
            lines[-1] += ","
            if len(lines[-1]) + len(name) >= _LIST_WIDTH:
                lines.append("   ")
            lines[-1] += f" {name}"
        print("\n".join(lines), flush=True)
