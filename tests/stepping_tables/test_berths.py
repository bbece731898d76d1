import pytest

from stepping_tables.loading import load_area
from tests.kit.areas import write_area
from tests.kit.findings import errors


def test_berths_file(tmp_path):
    berths = """
        berth,label,line,direction,display,role,queue_size,clear_seconds
        1,From the west,Down Main,Down,,Entry,4,
        L1,,,UP,blind,Last Sent,,
        9,,,,,exit,,"2,5"
        """
    area = load_area(write_area(tmp_path, "1,2,A", berths_csv=berths))
    entry, last_sent = area.berths["0001"], area.berths["L1"]
    assert (entry.label, entry.line, entry.direction) == ("From the west", "Down Main", "down")
    assert (entry.role, entry.queue_size, entry.blind) == ("entry", 4, False)
    assert (last_sent.role, last_sent.blind) == ("last-sent", True)
    assert area.berths["0009"].clear_seconds == 2.5
    assert area.berths["0002"].role is None


def test_by_default_an_entry_holds_10_and_an_exit_keeps_its_last_train(tmp_path):
    area = load_area(write_area(tmp_path, "1,2,A", berths_csv="berth,role\n1,entry\n2,exit"))
    assert area.berths["0001"].queue_size == 10
    assert area.berths["0002"].clear_seconds is None


@pytest.mark.parametrize(
    ("row", "causes"),
    [
        ("1,entry,1,", []),
        ("1,entry,100,", []),
        ("1,entry,0,", ["queue_size is '0': use a number from 1 to 100"]),
        ("1,entry,101,", ["queue_size is '101': use a number from 1 to 100"]),
        ("1,last sent,,60", []),
        ("1,entry,,60", ["clear_seconds is only for a berth whose role is exit or last-sent"]),
        ("1,siding,,", ["role is 'siding': use entry, exit, last sent"]),
    ],
)
def test_limits(tmp_path, row, causes):
    berths = f"berth,role,queue_size,clear_seconds\n{row}"
    assert errors(write_area(tmp_path, "1,2,A", berths_csv=berths)) == causes
