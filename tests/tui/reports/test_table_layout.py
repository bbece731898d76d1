from datetime import timedelta

import pytest

from describer.messages.enquiries import Table
from tests.kit.areas import START
from tui.colours import load_colours
from tui.reports.table_layout import table_lines

ROW = {
    "time": START,
    "description": "1A23",
    "name": "Llanfairpwllgwyngyll Junction North",
    "event": "arrive",
    "direction": "down",
    "platform": "2",
    "booked": START,
    "late_seconds": 720,
    "origin": "SOUTHWICK",
    "destination": "NORTHGATE",
    "estimated": True,
}


def laid_out(width, *rows):
    lines = table_lines(Table("Title", tuple(rows[0]), list(rows)), width, load_colours())
    return [line.text.plain.rstrip() for line in lines][1:]


@pytest.mark.parametrize("width", [200, 120, 79, 66, 40])
def test_the_register_keeps_its_lateness_at_any_width(width):
    headings, row = (line[:width] for line in laid_out(width, ROW))
    assert all(each in row for each in ("08:00:00", "1A23", "12 late"))
    assert headings.index("RUNNING") == row.index("12 late")


def test_only_as_much_is_given_up_as_need_be():
    assert "2026-03-02" in laid_out(200, ROW)[1]
    assert laid_out(78, ROW) == [
        "TIME      DESCR  LOCATION                 EVENT   PLAT  BOOKED    RUNNING  EST",
        "08:00:00  1A23   Llanfairpwllgwyngyll J…  arrive  2     08:00:00  12 late  yes",
    ]


def test_the_day_is_kept_if_there_are_several():
    _, later, earlier = laid_out(79, ROW, ROW | {"time": START + timedelta(days=1)})
    assert (later[:14], earlier[:14]) == ("03-03 08:00:00", "03-02 08:00:00")


def test_a_sentence_is_wrapped_and_not_cut():
    assert laid_out(30, {"time": START, "text": "1A23 interposed in 0103, replacing 2B02"})[1:] == [
        "08:00:00  1A23 interposed in",
        "          0103, replacing 2B02",
    ]
