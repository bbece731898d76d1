"""The board and the reports, in a real browser."""

import json

import pytest
from playwright.sync_api import expect

from benchmarks.ports import reserved_port
from describer.rendering.templating import render
from tests.kit.pages import run, timetabled_area
from tests.kit.processes import TOKEN


@pytest.fixture
def service(start_service, tmp_path):
    return start_service(timetabled_area(tmp_path / "nt"))


def test_the_departure_board_is_live_and_owns_up_when_it_is_not(page, service):
    page.goto(f"{service.url}/boards/NT/mid")
    rows, stale = page.locator("#rows tr"), page.locator("#stale")
    expect(page.locator("h1")).to_have_text("<b>Mid</b> departures")
    expect(rows).to_have_count(2)
    expect(rows.first).to_contain_text("<img src=x onerror=alert(1)>1Delayed")
    expect(stale).to_be_hidden()

    run(service, "2A01", 1, 2)
    expect(rows.first).to_have_class("late")
    service.command("cancel-train", train="2A03")
    expect(rows.last).to_contain_text("Cancelled")
    run(service, "2A01", 2, 6)
    expect(rows).to_have_count(1)
    expect(page.locator("#warning")).to_be_hidden()
    run(service, "1X02", 1, 3)
    expect(page.locator("#warning")).to_contain_text("Platform 1: stand clear")

    service.kill()
    expect(stale).to_be_visible()
    service.start()
    expect(stale).to_be_hidden(timeout=15_000)
    page.goto(f"{service.url}/boards/NT/EAST?arrivals")
    expect(rows.last).to_contain_text("Cancelled")
    assert page.locator("b, img").count() == 0


def test_the_register_and_the_graph_show_text_as_text_and_print(page, service):
    run(service, "2A01", 1, 6)
    service.command("note", title="<script>document.title='x'</script>")
    period = f"from=1+hour+ago&format=html&token={TOKEN}"
    page.goto(f"{service.url}/api/v1/reports/register?{period}")
    expect(page.locator("tbody tr.down")).to_have_count(4)
    expect(page.locator("tbody tr").nth(1)).to_contain_text("<b>Mid</b>")
    assert page.locator("b, img").count() == 0

    page.goto(f"{service.url}/api/v1/reports/graph?{period}")
    actual, booked = (
        page.locator(f"polyline.{kind}").first.get_attribute("points").split()
        for kind in ("actual", "booked")
    )
    top, middle, _, bottom = (float(point.split(",")[1]) for point in actual)
    assert (middle - top) / (bottom - top) == pytest.approx(2 / 8, abs=0.01)
    assert float(booked[0].split(",")[0]) < float(actual[0].split(",")[0])
    expect(page.locator("table")).to_contain_text("<script>")
    assert page.locator("b, img, script").count() == 0
    assert page.pdf(prefer_css_page_size=True).count(b"/Type /Page\n") in (1, 2)


def test_the_board_says_within_3_s_that_it_is_out_of_date(page):
    """The page's clock is stopped and moved by hand, and its stream is a stand-in."""
    board = {"type": "board", "name": "Mid", "timezone": "UTC", "departures": []}
    page.clock.install(time=0)
    page.clock.pause_at(1000)
    page.route(
        "**/*", lambda route: route.fulfill(content_type="text/html", body=render("board.html"))
    )
    page.add_init_script(
        "window.WebSocket = class { constructor() { window.stream = this } close() {} }"
    )
    page.goto(f"http://127.0.0.1:{reserved_port()}/boards/NT/MID")
    page.evaluate("data => stream.onmessage({data})", json.dumps(board))
    page.clock.run_for(2000)
    expect(page.locator("#stale")).to_be_hidden()
    page.clock.run_for(1000)
    expect(page.locator("#stale")).to_be_visible()
