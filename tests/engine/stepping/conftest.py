"""The stepping rules are tested alone, with no tracker to make up for a step that is missed."""

import pytest


@pytest.fixture
def box(box):
    def make(steps="", *, toml="", **more):
        return box(steps, toml=f'recovery = "off"\n{toml}', **more)

    return make
