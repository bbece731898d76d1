"""Networks to draw: ones written out in a few lines, and seeded random ones."""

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
    """Any ports may be joined, so there are loops, rings and tangles of every kind."""
    random = Random(seed)
    made = Network(description_length=random.choice([4, 4, 8]))
    tracks = ["", *random.sample([*_AWKWARD, *"ABCDEFG", "12"], random.choice([1, 3, 12]))]
    kinds = random.choices(list(PORTS), [6, 2, 1, 5, random.choice([0, 2])], k=size)
    if sum(len(PORTS[kind]) for kind in kinds) % 2:
        kinds.append("edge")
    spread, sheets = random.choice([1, 5, 1000]), random.choice([1, 1, 3])
    for number, kind in enumerate(kinds):
        x, y = random.randrange(spread), random.randrange(spread)
        name = random.choice([f"{number}", f"{number}", "21", "", *random.sample(_AWKWARD, 1)])
        over = random.choices(tracks, k=2)
        made.nodes[f"n{number}"] = Node(kind, x, y, name, *over, random.randrange(sheets))
    ports = [Port(name, each) for name, node in made.nodes.items() for each in PORTS[node.kind]]
    # A slight shuffle joins near neighbours, as a railway does.
    reach = random.choice([6, 15, 10 * len(ports)])
    order = {each: number + random.uniform(0, reach) for number, each in enumerate(ports)}
    ports.sort(key=order.get)
    for one, other in zip(ports[::2], ports[1::2], strict=True):
        platform = random.choice([*[None] * 12, "", "1", "2 b"])
        hidden = random.random() < 0.1
        made.stretches.append(Stretch(one, other, random.choice(tracks), hidden, platform))
    for each in ports:
        while made.nodes[each.node].kind == "plain" and random.random() < 0.35:
            name = f"{random.choice(['', 'S', *_AWKWARD])}{len(made.signals)}"
            made.signals.append(Signal(name, each, is_board=random.random() < 0.2))
    for words in random.sample([*_AWKWARD, "“Mid\nford”…", " ", "long " * 50], 4):
        made.labels.append(Label(words, random.randrange(spread), random.randrange(spread)))
    return made
