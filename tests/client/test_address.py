import pytest

from describer.client.address import Address, ServiceError
from describer.paths import token_file

HERE = "http://127.0.0.1:8470"
THERE = "https://box.example:8470"


@pytest.fixture(autouse=True)
def stored(private_home):
    token_file().parent.mkdir(parents=True, exist_ok=True)
    token_file().write_text("stored\n")


def test_the_default_is_this_machine_and_several_are_parted_by_commas():
    assert Address.find(None, None).urls == (HERE,)
    assert Address.find(f"127.0.0.1:8470/, {THERE},", None).urls == (HERE, THERE)


@pytest.mark.parametrize("url", ["ftp://box", "box:0", "box:port", "a box"])
def test_an_address_that_is_no_use_is_refused(url):
    with pytest.raises(ServiceError, match="is not an address"):
        Address.find(url, None)


def test_the_token_file_is_used_only_for_this_machine():
    address = Address((HERE, THERE))
    assert address.headers(HERE) == {"Authorization": "Bearer stored"}
    assert address.headers(THERE) == {}


def test_a_sign_on_comes_before_a_given_token_except_for_viewing():
    address = Address((HERE,), token="given", session="signed-on")
    assert address.headers(HERE) == {"Authorization": "Bearer signed-on"}
    assert address.headers(HERE, for_viewing=True) == {"Authorization": "Bearer given"}


def test_a_console_says_when_it_has_only_the_token_file():
    assert Address((HERE,), is_console=True).headers(HERE)["Describer-Shared-Seat"] == "yes"
    assert "Describer-Shared-Seat" not in Address((HERE,), "given", is_console=True).headers(HERE)
