"""The pattern by which a keyed description is queried."""

import pytest

from describer import load_area
from describer.messages.stream import AreaPlan
from stepping_tables.loading import check_area
from stepping_tables.settings.description_pattern import (
    HEADCODES,
    description_pattern,
    fits,
    misfit_in_words,
    pattern_for,
)
from tests.kit.areas import write_area


@pytest.mark.parametrize(
    ("setting", "fitting", "misfits"),
    [
        (HEADCODES, "1A23 0Z00 ****", "1AO3 114 1A234 A123"),
        ("#@##, d####", "1A23 D1015", "E1015 D101"),
        (["##-?", "@*"], "12-A 12-3 B THOMAS", "12-AB 1B"),
        ("off", "1A23 114 THOMAS", ""),
        (False, "114", ""),
        ("*?" * 8 + "*" * 44, "AAAAAAAA", "AAAAAAA"),
    ],
)
def test_what_fits(setting, fitting, misfits):
    pattern, descriptions = description_pattern(setting), f"{fitting} {misfits}".split()
    assert [each for each in descriptions if fits(each, pattern)] == fitting.split()


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ('"(A+)+$"', "is not a pattern: use # for a digit"),
        ('"[0-9][A-Z][0-9]{2}"', "is not a pattern"),
        ('"9A99"', "is not a pattern"),
        ('""', "is not a pattern"),
        ('"#@##,"', "is not a pattern"),
        ('"#########"', "a description has up to 8 characters"),
        (f'"{"*" * 61}"', "longer than 60 characters"),
        ("4", "expected text"),
    ],
)
def test_check_says_what_is_wrong_with_a_pattern(tmp_path, setting, cause):
    area = write_area(tmp_path / "nt", "1,2,A", toml=f"description_pattern = {setting}")
    [error] = [each for each in check_area(area)[1] if each.severity == "error"]
    assert error.cause.startswith("description_pattern: ")
    assert cause in error.cause


def test_the_pattern_reaches_a_console_and_leaves_the_digest_alone(tmp_path):
    usual = load_area(write_area(tmp_path / "a", "1,2,A"))
    model = load_area(write_area(tmp_path / "b", "1,2,A", toml='description_pattern = "d####"'))
    assert [AreaPlan.of(area).description_pattern for area in (usual, model)] == ["#@##", "D####"]
    assert usual.digest == model.digest


def test_a_misfit_is_put_in_words_with_what_was_perhaps_meant():
    assert misfit_in_words("1A03", HEADCODES) is None
    assert misfit_in_words("IAO3", HEADCODES) == "IAO3 is not a headcode (did you mean 1A03?)"
    assert misfit_in_words("1023", HEADCODES) == "1023 is not a headcode (did you mean 1O23?)"
    assert misfit_in_words("1A23", "D####") == "1A23 does not fit D####"


def test_a_pattern_is_made_from_descriptions_unless_they_are_too_varied():
    assert pattern_for(["1A23", "2B45"]) == HEADCODES
    assert pattern_for(["BW01", "S-7", "WB02"]) == "@-#,@@##"
    assert pattern_for([]) == "*"
    assert pattern_for("A" * n + "1" * m for n in range(1, 5) for m in range(1, 5)) == "*"
