"""Small railways for the tracker, and a short way of writing what is seen on them.

entry 1 -B-> 2 -C-> 3 -D-> 4 -E-> exit 5        Signal n is at the end of berth n, on track A to D.
"""

from describer.messages import commands as c
from describer.messages.inputs import FeedLost, FeedRestored

TRACK_OF = dict(zip("12345", "ABCDE", strict=True))
ROLES = "berth,role\n1,entry\n2,\n3,\n4,\n5,exit"
RAILS = ">-A-[0001]:-B-[0002]:-C-[0003]:-D-[0004]:-E-[0005]->\n"
SIGNALS = "         1>        2>        3>        4>\n"
KINDS = ("drawn", "drawn without signals", "table", "table without signals")

JUNCTION = """
                           :-D-[0004]-:-F-[0006]-|
                 1>       /
    >-A-[0001]----:-B----+-:-C-[0003]-:-E-[0005]-|
                        (21)
    """


def line(box, kind="drawn", recovery="automatic", more_steps="", toml="", **files):
    """The plain line, with every signal off."""
    has_signals = "without" not in kind
    names_signals = has_signals and kind == "table"
    rows = [f"{n},{n + 1},{'BCDE'[n - 1]},,{n if names_signals else ''}" for n in range(1, 5)]
    if kind.startswith("drawn"):
        files["diagram_txt"] = f"\n{SIGNALS}{RAILS}" if has_signals else RAILS
    toml = f'recovery = "{recovery}"\n{toml}'
    b = box("\n".join([*rows, more_steps]), toml=toml, **{"berths_csv": ROLES} | files)
    b.see(*(f"signal {n} off" for n in "1234"))
    b.wait(60)
    return b


def junction(box, recovery="automatic", *, by="points", drawn=True):
    """From entry 1 to 3 over points 21 normal, or to 4. `by` is what the table goes by."""
    cells = {"points": (",,,POINTS 21 NORMAL", ",,,POINTS 21 REVERSE"), "routes": (",1A", ",1B")}
    steps = f"1,3,B{cells[by][0]}\n1,4,B{cells[by][1]}\n3,5,E\n4,6,F"
    files = {"diagram_txt": JUNCTION} if drawn else {}
    roles = "berth,role\n1,entry\n3,\n4,\n5,\n6,"
    b = box(steps, toml=f'recovery = "{recovery}"', berths_csv=roles, **files)
    b.wait(60)
    return b


def play(b, script):
    """Plays words such as `B+` (track B occupied), `B-`, `2on`, `2off` and `5` (seconds to wait).

    Words joined by commas come in one scan. It gives what happened, in brief.
    """
    heard = []
    for word in script.split():
        if word.replace(".", "").isdecimal():
            heard += b.wait(float(word))
        else:
            heard += b.see(*map(_indication, word.split(",")))
    return heard


def _indication(word):
    for ending, state in (("+", "occupied"), ("-", "clear"), ("?", "unknown")):
        if word.endswith(ending):
            return f"track {word[:-1]} {state}"
    name, state = (word[:-3], "off") if word.endswith("off") else (word[:-2], "on")
    return f"signal {name} {state}"


def passing(signal, dead=""):
    """A train passing a signal and running on for 20 s. `dead` tracks do not show it."""
    behind, ahead = TRACK_OF[str(signal)], TRACK_OF[str(signal + 1)]
    shows = "" if ahead in dead else f",{ahead}+"
    return f"{signal}on{shows} 5 {behind}- 5 {signal - 1 or 9}off 10 "


def arrive(b, description, *, at=1):
    """Queues a train, and runs it properly from the entry as far as a berth."""
    b.do(c.Queue("1", description))
    play(b, "10 A+ 20 " + "".join(passing(signal) for signal in range(1, at)))


def lose_feed(b, seconds, *, occupied="", on=""):
    """Loses the feed, after which just these tracks are occupied and these signals on."""
    b.do(FeedLost("relays", "silence"))
    b.wait(seconds)
    tracks = [f"track {name} {'occupied' if name in occupied else 'clear'}" for name in "ABCDE"]
    signals = [f"signal {name} {'on' if name in on else 'off'}" for name in "1234"]
    return b.see(*tracks, *signals, refresh=True) + b.do(FeedRestored("relays", missed=True))


def raised(b):
    """The kind of every alarm that has been raised, leaving out those for the feed itself."""
    return [r.alarm for r in b.records if r.type == "alarm" and r.alarm != "feed-lost"]


def messages(b):
    """What each outstanding alarm says."""
    return [alarm.message for alarm in b.state.alarms.values()]


def steps(b, description):
    """Each step of a description, as "1>2", with "!" after one that was recovered."""
    made = [r for r in b.records if r.type == "step" and r.description == description]
    return [f"{int(r.source)}>{int(r.to)}{'!' * (r.cause == 'recovered')}" for r in made]
