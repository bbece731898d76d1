import pytest
from hypothesis import given
from hypothesis import strategies as st

from drivers.brokers.stomp_errors import error_reason, fit_to_show, is_refusal


@pytest.mark.parametrize(
    ("header", "body", "reason", "refused"),
    [
        ("", b"Invalid login/passcode", "Invalid login/passcode", True),
        ("Bad CONNECT", b"Access refused for 'a'\n", "Bad CONNECT: Access refused for 'a'", True),
        ("No password", b"java.lang.Oops: No password\n\tat here", "No password", True),
        ("Client: login already connected", b"", "Client: login already connected", False),
        ("", b"\nThe disk is full\nlogin:me", "The disk is full", False),
    ],
)
def test_the_reason_is_the_brokers_own_wherever_it_puts_it(header, body, reason, refused):
    assert error_reason(header, body) == reason
    assert is_refusal(reason) is refused


@given(st.text(), st.binary(), st.binary(max_size=300))
def test_any_error_is_shown_briefly_and_without_the_password(header, before, after):
    shown = fit_to_show(error_reason(header, before + b"open-sesame" + after), "open-sesame")
    assert "sesame" not in shown
    assert shown.isprintable()
    assert shown.startswith("the broker s")


def test_a_long_reason_is_cut():
    assert fit_to_show("x" * 201, "") == f"the broker said '{'x' * 200}'"
