"""Alarm contacts, and points that stay undetected."""

from tests.kit.engines import LINE, told


def test_points_undetected_for_over_15_seconds_even_across_a_restart(box):
    b = box("1,2,B,,,POINTS 9 NORMAL")
    b.see("points 9 undetected")
    b.wait(14)
    b.see("points 9 normal")
    b.see("points 9 undetected")
    assert b.wait(14) == []
    b.restart()
    assert b.wait(1) == ["points-undetected None"]
    assert b.see("points 9 reverse") == ["cleared points-undetected"]


def test_the_warning_is_given_once_and_stands_while_the_points_are_unknown(box):
    b = box("1,2,B,,,POINTS 9 NORMAL")
    b.see("points 9 undetected")
    assert b.wait(15) == ["points-undetected None"]
    assert told(b) == ["points-undetected None None: Points 9 have been undetected for over 15 s"]
    b.restart()
    assert b.wait(60) + b.see("points 9 unknown") == []
    b.see("points 9 normal")
    assert b.cleared == ["points-undetected: detected normal"]


def test_an_alarm_contact_stands_until_it_is_normal(box):
    bits = "address,bit,kind,name\n0,0,alarm,POWER"
    b = box(LINE, toml='[inputs]\nmap = "inputs.csv"', inputs_csv=bits)
    b.see("alarm POWER active")
    assert told(b) == ["equipment None None: Equipment alarm: POWER"]
    assert b.see("alarm POWER unknown") == []
    b.see("alarm POWER normal")
    assert b.cleared == ["equipment: it is normal again"]
