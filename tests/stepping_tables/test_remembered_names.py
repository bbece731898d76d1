"""Text from outside is not kept, however long it is and however much of it comes."""

import tracemalloc
from contextlib import suppress

import pytest

from drivers.network_rail.messages import TdMessage
from drivers.network_rail.translation import Translation
from stepping_tables.names import berth_name, input_name, memoised
from tests.kit.timetabled import line


def test_only_so_many_short_texts_are_remembered():
    asked = []
    read = memoised(longest=2, most=2)(lambda text: asked.append(text) or text.upper())
    texts = ["a", "a", "long", "long", "bb", "a", "c", "a"]
    assert [read(text) for text in texts] == [text.upper() for text in texts]
    assert asked == ["a", "long", "long", "bb", "c", "a"]


def translated(**fields):
    usual = {"time": "1772438400000", "area_id": "NT", "msg_type": "SF", "address": "0A"}
    return Translation([line()]).translate(TdMessage(**usual | {"data": "01"} | fields))


@pytest.mark.parametrize(
    "read",
    [
        berth_name,
        input_name,
        lambda text: translated(area_id=text),
        lambda text: translated(address=text),
        lambda text: translated(data=text),
        lambda text: translated(msg_type="CC", to=text, descr="1A23"),
    ],
)
def test_padded_text_is_not_kept(read):
    read("01")
    tracemalloc.start()
    try:
        for extra in range(20):
            with suppress(ValueError):
                read(" " * (100_000 + extra) + "01")
        kept, _ = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert kept < 500_000


@pytest.mark.parametrize("field", ["area_id", "address"])
def test_a_field_that_feeds_keep_may_not_be_long(field):
    assert translated(**{field: "01".rjust(32)}) is None
    with pytest.raises(ValueError, match="over 32 characters"):
        translated(**{field: "01".rjust(33)})
