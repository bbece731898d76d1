"""What must be true once the faults have been mended, and the signallers' putting things right."""

import asyncio
import re
from collections.abc import Iterator
from contextlib import closing

from benchmarks.whole_service.box import Box
from benchmarks.whole_service.railway import LINES, SECTIONS, tracks_of
from benchmarks.whole_service.site import Site
from db.archives import Archives
from db.database import Database
from db.journal import Journal
from db.verification import Verification
from describer.messages import commands as c
from describer.messages.alarms import AlarmKind
from describer.messages.state import AreaState
from stepping_tables.names import MARKER, key_of

_EXITS = {line.berth(at) for line in LINES for at in (SECTIONS - 1, 2 * SECTIONS - 1)}
_LINK_SECONDS = 3


def still_broken(box: Box) -> Iterator[str]:
    """Says what has not come back to work."""
    if not (box.service and box.service.is_serving(box.name)):
        yield f"{box.name} is not serving"
        return
    state = box.state
    for name in box.service.definitions[box.name].settings.links:
        if not state.link(name).up or state.link(name).owed:
            yield f"{box.name}'s link is down, or still owes something"
    if unknown := [t for t in tracks_of(box.name) if key_of("track", t) not in state.inputs]:
        yield f"{box.name} does not know {unknown}"
    for alarm in state.alarms.values():
        if alarm.alarm in (AlarmKind.FEED_LOST, AlarmKind.LINK_FAILED):
            yield f"{box.name} still has the alarm: {alarm.message}"


def astray(site: Site, box: Box) -> dict[str, str]:
    """Each description that is missing, doubled, out of turn or in the wrong berth, and how."""
    shown, right = _places(box.state), site.railway.places(box.name)
    found = {}
    for berth in sorted(shown.keys() | right.keys()):
        has, ought = shown.get(berth, []), right.get(berth, [])
        wrong = {text for text in {*has, *ought} if has.count(text) != ought.count(text)}
        if [t for t in has if t not in wrong] != [t for t in ought if t not in wrong]:
            wrong.update(has)
        for text in sorted(wrong - {MARKER}):
            found[text] = f"{box.name} has {has} in {berth}, and not {ought}"
    return found


def named(site: Site) -> set[str]:
    """Every word in either box's outstanding alarms, less those that any arrival brings."""
    alarms = [alarm for box in site.boxes.values() for alarm in box.state.alarms.values()]
    texts = [f"{a.description} {a.message}" for a in alarms if a.alarm != AlarmKind.RECEIVED]
    return {word for text in texts for word in re.findall(r"\w+", text)}


def damage_in(box: Box) -> list[str]:
    """What `describer verify` finds."""
    with closing(Database(box.location)) as database:
        source = Journal(database)
        fault = Verification(source, Archives(source, box.archive), box.name, {}).verdict().fault
    return [f"{box.name}: {fault}"] if fault else []


async def put_right(site: Site) -> None:
    """Empties both panels, and keys every train again, the foremost first."""
    for _ in range(2):  # the first emptying sends withdrawals
        for name, box in site.boxes.items():
            send = site.signallers[name].send
            for doubt in list(box.state.doubts.values()):
                await send(c.Dismiss(doubt.description, train=doubt.train))
            for berth in sorted(_places(box.state)):
                for _ in box.state.approaching(berth):
                    await send(c.Cancel(berth))
        await asyncio.sleep(_LINK_SECONDS)
    for train in site.railway.trains:
        line, at = train.line, train.section
        if at in (-1, SECTIONS - 1):
            name = line.box(at + 1)
            await site.key(name, c.Queue(line.entry(name), train.description))
        elif at < 2 * SECTIONS - 1:
            await site.key(line.box(at), c.Interpose(line.berth(at), train.description))
    await asyncio.sleep(_LINK_SECONDS)


def _places(state: AreaState) -> dict[str, list[str]]:
    return {
        berth: [train.description for train in state.approaching(berth)]
        for berth in state.berths.keys() - _EXITS
    }
