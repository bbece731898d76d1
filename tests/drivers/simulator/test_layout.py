"""Mistakes in railway.toml."""

import pytest

from describer import AreaError
from drivers.simulator.layout import load_layout


@pytest.mark.parametrize(
    ("journey", "more", "cause"),
    [
        (["1A"], '[routes.9A]\nsignal = "9"\ntracks = ["ZZ"]\nberths = ["9"]', "no track ZZ"),
        (["9Z"], "", "is not a route, stop, reverse, take or give"),
        (["1A", "stop 40"], "", "a journey must end with a route"),
        (["1A or 3A"], "", "route 1A needs `from`"),
        (["1A"], '[timing]\n"9Z" = ["pass MID 0"]', "there is no route 9Z"),
        (["1A"], '[timing]\n"1A" = ["soon"]', "is not such as"),
    ],
)
def test_a_mistake_in_the_layout_is_named(line, journey, more, cause):
    with pytest.raises(AreaError, match=rf"railway\.toml:\d+: error: .*{cause}"):
        line(*journey, more=more)


def test_an_area_with_no_layout(tmp_path):
    with pytest.raises(AreaError, match=r"there is no railway\.toml"):
        load_layout(tmp_path)
