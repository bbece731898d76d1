"""Random tables, inputs and commands, held against the describer's first duty."""

from collections import Counter
from datetime import timedelta
from random import Random

import msgspec
import pytest

from describer import Engine, load_area
from describer.engine.memory import Memory
from describer.messages import commands as c
from describer.messages.inputs import LinkMessage
from describer.messages.records import Occupant, Record, TrainRecord, trains_in
from drivers.recordings.plain_log import at_rest
from tests.kit.areas import START, scan, write_area

BERTHS = ["1", "2", "3", "4", "5", "6"]
ROLES = "berth,role,queue_size,clear_seconds\n1,entry,2,\n2,,,\n3,,,\n4,,,\n5,exit,,\n6,exit,,4\n"
LINK = '[[links]]\nname = "FAR"\nport = "loop://"\naccept = [1]\nlast_sent = "5"'
DEPARTED = {"0005", "0006"}
TRACKS = ["A", "B", "C", "A CLEAR", "B CLEAR", "A & B CLEAR", "A OR C", "B OCC & C CLEAR", "", ""]
WHENS = ["", "", "", "BERTH 3 BUSY", "NOT POINTS 1 NORMAL", "TRACK C CLEAR", "ROUTE 2 SET"]
CHANGES = [
    *(f"track {name} {state}" for name in "ABC" for state in ["occupied", "clear"] * 3),
    *(f"route {name} {state}" for name in "12" for state in ("set", "unset")),
    *(
        "signal 1 on",
        "signal 1 off",
        "points 1 normal",
        "points 1 reverse",
        "points 1 undetected",
        "track A unknown",
    ),
]
SEEDS = range(300)

pytestmark = pytest.mark.slow


def random_area(random, folder, recovery="off"):
    rows = []
    for _ in range(random.randint(3, 12)):
        source, target = random.sample(BERTHS, 2)
        to = random.choice([target] * 5 + [f"COPY {target}", "CLEAR OUT", "FAR:1"])
        cells = (TRACKS, ["", "", "1", "1 OR 2"], ["", "", "", "1", "1 ON"], WHENS)
        rows.append(",".join([source, to, *map(random.choice, cells)]))
    return load_area(
        write_area(
            folder, "\n".join(rows), berths_csv=ROLES, toml=f'recovery = "{recovery}"\n{LINK}'
        )
    )


def random_inputs(random, area, doubts=()):
    time = START
    yield time, at_rest(area)
    for number in range(120):
        time += timedelta(seconds=random.choice([0, 0.5, 1, 2, 3, 5]))
        berth, other = random.sample(BERTHS, 2)
        description = f"T{number}"
        commands = [
            *[c.Interpose(berth, description)] * 5,
            *[c.Release(berth)] * 3,
            c.Cancel(berth),
            c.Hold(berth),
            c.Move(berth, other),
            c.Queue("1", description, random.choice([None, 1, 2])),
            c.Unqueue("1", 2),
            c.Reorder("1", 2, 1),
            c.Attach(berth, description),
            c.Attach(berth, source=other),
            c.Detach(berth, to=random.choice([None, other])),
            c.Acknowledge(),
            c.Transmit("FAR", berth, to="1"),
            LinkMessage("FAR", "A", number, "offer", number + 1, "0001", (description,)),
            c.Restore(berth, Occupant(description, random.randint(1, 9)), random.choice([1, 2])),
            *doubt_commands(random, number, other, list(doubts)),
        ]
        changes = random.sample(CHANGES, random.randint(1, 4))
        yield time, random.choice(commands) if random.random() < 0.4 else scan(*changes)


def doubt_commands(random, number, berth, doubts):
    earlier = f"T{random.randint(max(number - 30, 0), number)}"
    train = random.randint(1, 1 + number // 4)
    if doubts and random.random() < 0.8:
        doubt = random.choice(doubts)
        earlier, train = doubt.description, doubt.train
    kinds = (c.Recover, c.Recover, c.UndoRecovery, c.Dismiss)
    return [c.Recover(earlier, train, berth), *(kind(earlier, train) for kind in kinds)]


def census(state):
    """Every description in the area, counted without the engine's help."""
    occupants = [*state.berths.values(), *(o for queue in state.queues.values() for o in queue)]
    return Counter(each.description for o in occupants for each in (o, o.attached) if each)


def accounts(records):
    """What the records say came into the area and went out of it."""
    came, went = Counter(), Counter()
    for record in records:
        if not isinstance(record, TrainRecord):
            continue
        carried = [record.description] + [each.description for each in [record.attached] if each]
        replaced = record.replaced.split("+") if getattr(record, "replaced", None) else []
        went.update(replaced)
        match record.type, getattr(record, "cause", None), getattr(record, "source", None):
            case "interpose", "signaller", _:
                came[record.description] += 1
            case ("interpose", "copy" | "undo" | "link", _) | ("queue" | "attach", _, None):
                came.update(carried)
            case ("cancel", _, _) | ("unqueue", _, _):
                went.update(carried)
            case "detach", _, _ if record.to is None:
                went.update(carried)
    came["****"] += sum(r.type == "alarm" and r.alarm == "not-described" for r in records)
    return came, went


def real_trains(state):
    """Where each train is, leaving out copies."""
    places = [(berth, o) for berth in state.berths for o in state.approaching(berth) if not o.copy]
    return [(each.train, berth) for berth, o in places for each in (o, o.attached) if each]


@pytest.mark.parametrize("seeds", [SEEDS[n::3] for n in range(3)], ids=str)
def test_no_description_vanishes_or_doubles_without_a_record(tmp_path, seeds):
    seen = Counter()
    for seed in seeds:
        random = Random(seed)
        engine = Engine(area := random_area(random, tmp_path))
        state = engine.memory.state
        for time, given in random_inputs(random, area):
            before, trains_before = census(state), dict(real_trains(state))
            records = engine.apply(time, given)
            came, went = accounts(records)
            assert before + came == census(state) + went, (seed, records)

            trains = real_trains(state)
            assert len(trains) == len(dict(trains)), (seed, "a train is in two places")
            for train in range(1, state.last_train + 1):
                place = state.place_of(train)
                assert (place and place.berth) == dict(trains).get(train), (seed, "the index")
            told = any(
                r.type in ("cancel", "unqueue", "detach")
                or (r.type == "alarm" and r.alarm == "overwritten")
                or getattr(r, "to", None) in DEPARTED
                for r in records
            )
            assert told or trains_before.keys() <= dict(trains).keys(), (seed, records)
            seen.update(getattr(r, "alarm", r.type) for r in records)
    assert min(seen[kind] for kind in ("step", "overwritten", "not-described", "armed")) > 100


@pytest.mark.parametrize("recovery", ["offer", "automatic"])
def test_the_tracker_doubles_no_train_and_drops_none_in_silence(tmp_path, recovery):
    seen = Counter()
    for seed in SEEDS[::2]:
        random = Random(seed)
        engine = Engine(area := random_area(random, tmp_path, recovery))
        state = engine.memory.state
        for time, given in random_inputs(random, area, state.doubts.values()):
            before, doubts_before = described_trains(state), dict(state.doubts)
            records = engine.apply(time, given)
            trains = real_trains(state)
            assert len(trains) == len(dict(trains)), (seed, "a train is in two places")
            subjects = {alarm.subject for alarm in state.alarms.values()}
            assert all(doubt.subject in subjects for doubt in state.doubts.values()), seed
            accounted = described_trains(state).keys() | {
                train
                for r in records
                if r.type in ("cancel", "unqueue", "detach", "doubt-ended")
                or getattr(r, "to", None) in DEPARTED
                # The end of a doubt speaks for both of a pair, which its alarm has named.
                for train in trains_in(
                    doubts_before.get(r.train, r) if r.type == "doubt-ended" else r
                )
            }
            named = " ".join(r.message for r in records if r.type == "alarm")
            dropped = [before[train] for train in before.keys() - accounted]
            assert all(each in named for each in dropped), (seed, dropped, records)
            seen.update(getattr(r, "outcome", None) or r.type for r in records)
    assert min(seen[kind] for kind in ("doubt", "recovered", "seen", "dismissed")) > 5


def described_trains(state):
    """The description of each train that has one and has not left, be it shown or in doubt."""
    shown = [o for b in state.berths.keys() - DEPARTED for o in state.approaching(b) if not o.copy]
    occupants = [*shown, *(doubt.occupant for doubt in state.doubts.values())]
    return {t.train: o.description for o in occupants for t in o.trains if t.description != "****"}


@pytest.mark.parametrize("seeds", [SEEDS[n::3] for n in range(3)], ids=str)
def test_recovery_at_any_point_equals_never_having_stopped(tmp_path, seeds):
    for seed in seeds:
        random = Random(seed)
        recovery = random.choice(["offer", "automatic", "off"])
        area, wired = random_area(random, tmp_path, recovery), seed % 2 == 0
        unbroken, recalled = Engine(area, wired=wired), Memory()
        for time, given in random_inputs(random, area):
            # A new engine for every input, knowing only a snapshot of the stored records.
            expected = unbroken.apply(time, given)
            assert Engine(area, recalled.duplicate(), wired=wired).apply(time, given) == expected, (
                seed
            )
            if expected:
                stored = msgspec.json.encode(expected)
                recalled.recall(time, msgspec.json.decode(stored, type=list[Record]))
            assert recalled.state == unbroken.memory.state, seed
