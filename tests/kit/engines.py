"""Small tables, and ways of working them, that the engine's tests share."""

from describer.messages import commands as c

LINE = "1,2,A\n2,3,B\n3,4,C"
ROLES = """
    berth,role,queue_size,clear_seconds
    1,entry,4,
    3,exit,,
    4,exit,,30
    """


def small_station(box):
    """Entry 1, fed from 9, leads to 2 and then to exit 3 or 4. Track E copies 2 to 8."""
    return box("1,2,A\n2,3,B\n2,4,C\n9,1,D\n2,COPY 8,E", berths_csv=ROLES)


def told(b):
    """The outstanding alarms: the kind, berth and description of each, and what it says."""
    return [f"{a.alarm} {a.berth} {a.description}: {a.message}" for a in b.state.alarms.values()]


def queue(b, *descriptions):
    return [line for each in descriptions for line in b.do(c.Queue("1", each))]


def approaching(b):
    return [train.description for train in b.state.approaching("0001")]


def pass_over(b, track):
    return b.see(f"track {track} occupied") + b.see(f"track {track} clear") + b.wait(5)


def clearing(box, row):
    b = box(row)
    b.see("track A occupied", "track B occupied", "route 7 set", refresh=True)
    b.put("1 5E10")
    return b


def link_box(box, steps, settings="", **files):
    """A box with a wired link to FAR, whose messages the test itself supplies."""
    b = box(steps, toml=f'[[links]]\nname = "FAR"\nport = "loop://"\n{settings}', **files)
    b.wired = True
    b.restart()
    return b
