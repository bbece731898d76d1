"""Networks to draw: ones written out in a few lines, and seeded random ones."""

from itertools import count
from random import Random

from describer.commissioning.layouts.network import (
    PORTS,
    Label,
    Network,
    Node,
    Port,
    Signal,
    Stretch,
)

_AWKWARD = ["X", "A-B", "UP MAIN 2", 'SAY "1"', "É;", "~", "A:B>", "#1", "@A", "ROUTE", "[1]"]
LEGS = ["normal", "reverse"]
# The ways that a node can lie in a schematic: its kind, and its ports on the left and the right.
_SIDES = [
    ("buffer", [], ["a"]),
    ("buffer", ["a"], []),
    ("plain", ["a"], ["b"]),
    ("plain", ["b"], ["a"]),
    ("points", ["toe"], LEGS),
    ("points", LEGS, ["toe"]),
    ("diamond", ["a", "b"], ["c", "d"]),
]


def port(text):
    """Reads `node.port`, or `node` alone for its port a."""
    node, _, name = text.partition(".")
    return Port(node, name or "a")


def network(nodes, stretches, signals=(), **others):
    """Makes a network of nodes `id kind x y track other_track`, each named by its id if it is
    points, of stretches `port port track`, and of signals `name port`.
    """
    made = Network(**others)
    for name, kind, x, y, *tracks in map(str.split, nodes):
        made.nodes[name] = Node(kind, float(x), float(y), name * (kind == "points"), *tracks)
    for one, other, *track in map(str.split, stretches):
        made.stretches.append(Stretch(port(one), port(other), *track))
    made.signals = [Signal(name, port(at)) for name, at in map(str.split, signals)]
    return made


def plain_line(signals, y=0, prefix=""):
    """A line from edge to edge, with a track circuit before each signal and after the last."""
    names = [f"{prefix}{number}" for number in range(signals + 2)]
    kinds = ["edge", *["plain"] * signals, "edge"]
    leaving = [names[0], *(f"{name}.b" for name in names[1:-1])]
    return network(
        [f"{name} {kind} {x} {y}" for x, (name, kind) in enumerate(zip(names, kinds, strict=True))],
        [f"{one} {other} T{other}" for one, other in zip(leaving, names[1:], strict=True)],
        [f"S{name} {name}" for name in names[1:-1]],
    )


def random_network(seed, size):
    """Half are schematics. In the rest any ports may be joined, to make tangles of every kind."""
    random = Random(seed)
    made = Network(description_length=random.choice([4, 4, 8]))
    random.choice([_add_schematic, _add_tangle])(made, random, size)
    for name in [name for name, node in made.nodes.items() if node.kind == "diamond"]:
        for ports in random.choice([[], ["ad"], ["bc"], ["ad", "bc"], ["ad", "bc"], ["ab"]]):
            add_curve(made, name, ports, random.choice([LEGS, LEGS[::-1]]))
    tracks = ["", *random.sample([*_AWKWARD, *"ABCDEFG", "12"], random.choice([1, 3, 12]))]
    for number, node in enumerate(made.nodes.values()):
        node.name = random.choice([f"{number}", f"{number}", "21", "", random.choice(_AWKWARD)])
        node.track, node.other_track = random.choices(tracks, k=2)
    for stretch in made.stretches:
        stretch.track, stretch.hidden = random.choice(tracks), random.random() < 0.1
        stretch.platform = random.choice([*[None] * 20, "", "1", "2 b"])
        for each in (stretch.one, stretch.other):
            while made.nodes[each.node].kind == "plain" and random.random() < 0.35:
                name = f"{random.choice(['', 'S', *_AWKWARD])}{len(made.signals)}"
                made.signals.append(Signal(name, each, is_board=random.random() < 0.2))
    for words in random.sample([*_AWKWARD, "“Mid\nford”…", " ", "long " * 50], 4):
        made.labels.append(Label(words, random.randrange(100), random.randrange(100)))
    return made


def add_curve(made, diamond, ports, legs=LEGS):
    """Puts points just outside two ports of a diamond, and joins their second legs."""
    middle = made.nodes[diamond]
    for each in ports:
        inner, name = Port(diamond, each), f"{diamond}{each}".upper()
        [stretch] = (one for one in made.stretches if inner in (one.one, one.other))
        outer = stretch.other if stretch.one == inner else stretch.one
        far = made.nodes[outer.node]
        x, y = (3 * middle.x + far.x) / 4, (3 * middle.y + far.y) / 4
        made.nodes[name] = Node("points", x, y, name, stretch.track, sheet=middle.sheet)
        stretch.one, stretch.other = outer, Port(name, "toe")
        made.stretches.append(Stretch(Port(name, legs[0]), inner, stretch.track))
    ends = (Port(f"{diamond}{each}".upper(), legs[1]) for each in ports)
    made.stretches.append(Stretch(*ends, middle.track))


def _add_tangle(made, random, size):
    kinds = random.choices(list(PORTS), [6, 2, 1, 5, random.choice([0, 2])], k=size)
    if sum(len(PORTS[kind]) for kind in kinds) % 2:
        kinds.append("edge")
    spread, sheets = random.choice([1, 5, 1000]), random.choice([1, 1, 3])
    for number, kind in enumerate(kinds):
        x, y = random.randrange(spread), random.randrange(spread)
        made.nodes[f"n{number}"] = Node(kind, x, y, sheet=random.randrange(sheets))
    ports = [Port(name, each) for name, node in made.nodes.items() for each in PORTS[node.kind]]
    # A slight shuffle joins near neighbours, as a railway does.
    reach = random.choice([6, 15, 10 * len(ports)])
    order = {each: number + random.uniform(0, reach) for number, each in enumerate(ports)}
    ports.sort(key=order.get)
    made.stretches += map(Stretch, ports[::2], ports[1::2])


def _add_schematic(made, random, size):
    """Adds nodes from the left, each joined to lines that are still open."""
    unjoined = []
    for number in count():
        if number >= size and not unjoined:
            return
        sides = _SIDES if number < size else [("edge", ["a"], [])]
        kind, left, right = random.choice([each for each in sides if len(each[1]) <= len(unjoined)])
        name = f"n{number}"
        made.nodes[name] = Node(kind, 20 * number, 5 * random.randrange(4))
        random.shuffle(unjoined)
        made.stretches += [Stretch(unjoined.pop(), Port(name, each)) for each in left]
        unjoined += [Port(name, each) for each in right]
