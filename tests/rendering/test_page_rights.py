"""The front page, and who may see what from another machine, in a real browser."""

import asyncio
import logging
from contextlib import closing

import pytest
from playwright.sync_api import expect

from db.accounts import Accounts
from db.database import Database
from describer import load_area
from tests.kit.areas import write_area
from tests.kit.pages import PHONE, from_afar, open_panel, run, train
from tests.kit.processes import TOKEN

pytestmark = pytest.mark.slow


@pytest.fixture
def accounts(site):
    with closing(Database(site.db)) as database:
        yield Accounts(database)


def sign_on(page, password):
    page.get_by_label("Name", exact=True).fill("porter")
    page.get_by_label("Password").fill(password)
    page.keyboard.press("Enter")


def test_the_front_page_leads_to_the_panel_the_boards_and_the_reports(page, site, accounts, caplog):
    caplog.set_level(logging.INFO, "uvicorn.error")  # at which it names each socket's address
    token = accounts.add_token("office", "viewer", ["NT"])
    run(site, "2A01", 1, 4)
    page.goto(f"{from_afar(site)}/#token={token}")
    expect(page.locator("#status")).to_have_text("Serving")
    expect(page.locator(".area h3")).to_have_text("<b>North</b>NT")
    expect(page.locator(".facts span")).to_have_text(["1 train", "1 late"])
    assert page.locator("b, img:not(.logo)").count() == 0

    page.get_by_role("button", name="Show").click()
    report = page.frame_locator("iframe")
    expect(report.locator("tbody")).to_contain_text("<b>Mid</b>")
    expect(report.locator("table")).to_have_css("border-collapse", "collapse")
    page.locator("#report .close").click()
    with page.expect_download() as saved:
        page.get_by_role("button", name="Save as CSV").click()
    assert "2A01" in saved.value.path().read_text(encoding="utf-8")
    page.select_option("[name=kind]", "train")
    page.get_by_role("button", name="Show").click()
    expect(page.locator("#report-problem")).to_contain_text("train")

    page.get_by_role("link", name="Departures").nth(1).click()
    expect(page.locator("h1")).to_have_text("<b>Mid</b> departures")
    page.go_back()
    page.locator(".area > a").click()
    expect(train(page, "2A01 in 0004")).to_be_visible()
    assert [text for text in [page.url, caplog.text, *page.asked] if token in text] == []

    page.go_back()
    expect(page.locator("#status")).to_have_text("Serving")
    site.stop()
    expect(page.locator("#banner")).to_contain_text("out of date")


def test_a_stranger_sees_nothing_until_signed_on_and_nothing_after(page, site, accounts):
    accounts.set_user("porter", "viewer", [], "correct horse")
    site.put("1", "1A23")
    page.goto(from_afar(site))
    expect(page.locator("#notice")).to_contain_text("Sign on")
    page.goto(f"{from_afar(site)}/panels/NT")
    page.locator("#notice-sign-on").click()
    sign_on(page, "wrong horse")
    expect(page.locator("#sign-on-problem")).to_contain_text("password is wrong")
    sign_on(page, "correct horse")
    train(page, "1A23").click()
    expect(page.locator("#details")).to_contain_text("1A23")
    expect(page.get_by_role("button", name="Replay")).to_be_visible()

    page.get_by_role("button", name="Sign off").click()
    expect(page.locator("#notice")).to_be_visible()
    assert [word for word in ("North", "West") if word in page.content()] == []
    assert page.locator("#stage [aria-label*='1A23'], #stage .chip").count() == 0


def test_a_display_keeps_its_token_under_a_sign_on_until_it_is_revoked(page, site, accounts):
    accounts.set_user("porter", "viewer", [], "correct horse")
    replay = page.get_by_role("button", name="Replay")
    page.goto(f"{from_afar(site)}/panels/NT")
    page.locator("#notice-sign-on").click()
    page.get_by_label("Or give a token").fill(accounts.add_token("wall", "panel", []))
    page.keyboard.press("Enter")
    expect(page.locator("#status")).to_have_text("Live")
    open_panel(page, page.url)
    expect(replay).to_be_hidden()

    page.locator("#account").click()
    sign_on(page, "correct horse")
    expect(replay).to_be_visible()
    accounts.remove_user("porter")
    expect(replay).to_be_hidden()
    expect(page.locator("#status")).to_have_text("Live")
    accounts.revoke_token("wall")
    expect(page.locator("#notice")).to_contain_text("Sign on")
    expect(page.locator("#railway *")).to_have_count(0)


def test_a_wrong_address_is_told_in_words(page, site):
    assert page.goto(f"{site.url}/panels/<b>").status == 404
    expect(page.locator("#notice")).to_contain_text("this service has no area '<b>'")
    assert page.goto(f"{site.url}/panel").status == 404
    expect(page.locator("h1")).to_have_text("There is no such page")
    page.goto(f"{site.url}/boards/NT/NOWHERE")
    expect(page.locator("#stale")).to_contain_text("no such board")


def test_200_followed_areas_can_be_searched_on_a_phone(new_page, run_service, tmp_path):
    folder = write_area(tmp_path / "all", toml='mode = "follow"', area_id="*")
    service, every = run_service(folder), load_area(folder)
    names = [f"{letter}{digit}" for letter in "ABCDEFGHIJKLMNOPQRST" for digit in range(10)]
    loop = service.call(asyncio.get_running_loop)
    taking = service.service.take_load([every.followed_as(name) for name in names])
    asyncio.run_coroutine_threadsafe(taking, loop).result(60)
    page = new_page(**PHONE)
    page.goto(f"{service.url}/#token={TOKEN}")
    expect(page.locator(".area")).to_have_count(200)
    page.locator("#filter").fill("q7")
    expect(page.locator(".area:visible h3")).to_have_text(["Q7"])
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["viewport"]["width"]
