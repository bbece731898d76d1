"""Two engines and their link ends, with no port, that can be restarted, restored and edited."""

from datetime import timedelta

from describer import Engine, load_area
from describer.engine.memory import Memory
from describer.link.box_end import BoxEnd
from describer.messages import commands as c
from describer.messages.inputs import TakeUpTable
from tests.kit.areas import Box, write_area

# A train in 1 or 2 is sent early. Track B takes it from 2 past the last point, into 3.
STEPS = "1,{link}:0301\n2,{link}:0301\n2,{link}:0301,B\n1,2,A\n2,3,B\n2,9,C\n0301,0302,D"
LINK = '[[links]]\nname = "{link}"\nport = "{port}"\nbaud = 9600\naccept = ["0301"]\n'


class LinkedBox(Box):
    """A box with one link, which starts as the service starts it."""

    def __init__(self, folder, name, more=""):
        self._folder, self._name, self._more = folder / name, name, more
        super().__init__(self._write("FAR", "loop://"))
        self.wired = True
        self.now = 0
        self.restart()

    def _write(self, link, port):
        steps = STEPS.format(link=link) if link else "1,2,A\n2,3,B"
        toml = LINK.format(link=link, port=port) + self._more if link else ""
        return write_area(self._folder, steps, area_id=self._name, toml=toml)

    def restart(self):
        super().restart()
        self.do(TakeUpTable())
        boundary = next(iter(self.area.boundaries.values()), None)
        self.end = boundary and BoxEnd(self.area.id, boundary, self.now)

    def edit(self, link="FAR", port="loop://"):
        self.area = load_area(self._write(link, port))
        self.restart()

    def backup(self):
        return self.engine.memory.duplicate(), list(self.records)

    def restore(self, backup=None):
        """Goes back to a backup or, with none, to an empty database."""
        memory, records = backup or (Memory(), [])
        self.engine, self.records = Engine(self.area, memory.duplicate()), list(records)
        self.time += timedelta(seconds=2)
        self.restart()

    def commit(self, inputs):
        for given in inputs:
            self.do(given)
            self.end.committed(given, self.now, self.state)

    def send(self, *descriptions):
        for description in descriptions:
            self.do(c.Transmit(next(iter(self.area.boundaries)), description=description))

    @property
    def queue(self):
        trains = self.state.approaching("0301")
        return ["+".join(each.description for each in train.trains) for train in trains]

    def told(self, kind="out-of-step"):
        """The words of the outstanding alarms of one kind."""
        return [alarm.message for alarm in self.state.alarms.values() if alarm.alarm == kind]


def exchange(one, other, carry=lambda data: data):
    """Lets a tenth of a second pass, in which each end speaks once."""
    for box in (one, other):
        box.now += 0.1
        box.time += timedelta(seconds=0.1)
    for box, far in ((one, other), (other, one)):
        data, inputs = box.end.poll(box.now, box.state)
        box.commit(inputs)
        far.commit(far.end.receive(carry(data), far.now, far.state))


def talk(one, other, seconds=4):
    for _ in range(round(seconds * 10)):
        exchange(one, other)
