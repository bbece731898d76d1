import pytest

from drivers.jmri.aspects import is_off

STOPS = (
    "Stop|Stop and Proceed|Danger|On|Halt|Red|Hp0|Hp00|Sh0|Stůj|Stůj, kolej uzavřena|Posun zakázán|"
    "Rosso|Fermata|Semaphore|BlockStop|Sygnał S1|Sygnał S1a|Sygnał Ms 1|Track Out of Service"
)
# Many of these begin as a stop does, or have one in them.
PROCEEDS = (
    "Clear|Off|One|Restricting|Expect Stop|Sh1 Stop|Hp1|Hp0/Sh1|Vr0|Rosso-Verde|Posun dovolen|"
    "Sygnał S10|Sygnał S1z|Sygnał Ms 2"
)


@pytest.mark.parametrize(
    ("aspects", "meaning"),
    [(STOPS, False), (PROCEEDS, True), ("null|Unknown||Dark|Unlit|Not Lit|Spento", None)],
    ids=["on", "off", "unknown"],
)
def test_the_usual_aspects(aspects, meaning):
    assert [each for each in aspects.split("|") if is_off(each, None) is not meaning] == []


def test_a_list_replaces_the_usual_aspects_and_is_of_whole_names():
    stops = frozenset({"stop", "not lit"})
    aspects = ("STOP", "Not  Lit", "Stop and Proceed", "Danger", "null")
    assert [is_off(each, stops) for each in aspects] == [False, False, True, True, None]
