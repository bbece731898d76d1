"""What the live panel shows, in a real browser."""

import re
import signal
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.kit.areas import write_area
from tests.kit.pages import middle_of, open_panel, run, timetabled_area, train
from tests.kit.processes import TOKEN, eventually

pytestmark = pytest.mark.slow


def test_it_shows_steps_track_signals_lateness_and_timings_with_all_text_as_text(page, site):
    open_panel(page, f"{site.url}/panels/nt")
    expect(page.locator("h1")).to_have_text("<b>North</b>")
    expect(page.locator(".label")).to_have_text("<i>West</i>")
    site.see("track A clear", "track B clear", "signal 1 off")
    site.put("1", "2A01")
    expect(page.locator("#railway .lamp.off")).to_have_count(1)
    expect(page.locator("#rails-route path")).to_have_count(2)
    at_first = middle_of(train(page, "2A01 in 0001"))

    site.see("track A occupied", "signal 1 on")
    stepped = train(page, "2A01 in 0002")
    expect(stepped).to_have_text(re.compile(r"2A01\+[67]"))
    expect(stepped.locator(".body")).to_have_css("fill", "rgb(246, 233, 107)")
    expect(page.locator("#rails-occupied path")).to_have_count(1)
    expect(page.locator("#rails-route path")).to_have_count(0)
    eventually(lambda: middle_of(stepped)[0] > at_first[0] + 100)

    stepped.click()
    details = page.locator("#details")
    expect(details.locator("h2")).to_have_text(re.compile("2A01[67] late"))
    expect(details.locator(".actual")).to_have_count(1)
    expect(details.locator(".expected")).to_have_count(3)
    run(site, "2A01", 2, 4)
    expect(details).to_contain_text("In berth 0004")
    expect(details.locator(".actual")).to_have_count(2)
    site.command("cancel", berth="4")
    expect(details).to_contain_text("not in the area")

    site.command("note", title="<b>Works</b>", text="<img src=x>", x=60, y=1)
    page.locator(".note").click()
    expect(details).to_contain_text("<b>Works</b><img src=x>")
    assert page.locator("b, i, img:not(.logo)").count() == 0
    page.keyboard.press("Escape")
    expect(details).to_be_hidden()


def test_a_train_with_no_window_is_listed_and_found(page, run_service, tmp_path):
    drawn = write_area(tmp_path / "nt", "1,2,A", berths_csv="berth,role,display\n1,entry\n9,,blind")
    followed = write_area(tmp_path / "ea", toml='mode = "follow"', area_id="EA")
    service = run_service(drawn, followed)
    service.put("9", "5X99")
    for number in range(1, 6):
        service.command("queue", berth="1", description=f"1A0{number}")
    open_panel(page, f"{service.url}/panels/NT")
    expect(train(page, "1A03 in 0001")).to_contain_text("& 2 more")
    expect(page.locator("#undrawn .chip")).to_have_text(["1A04", "1A05", "5X99"])

    service.put("77", "2B77", area="EA")
    open_panel(page, f"{service.url}/panels/EA")
    expect(train(page, "2B77 in 0077")).to_be_in_viewport()
    page.keyboard.press("/")
    page.keyboard.type("b7\n")
    expect(page.locator("#details")).to_contain_text("In berth 0077")


@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="needs a process to be frozen")
def test_it_says_within_3_s_that_it_is_out_of_date_and_comes_back(page, start_service, tmp_path):
    """The page's clock is stopped and moved by hand, so the machine's speed does not matter."""
    service = start_service(timetabled_area(tmp_path / "nt"))
    service.put("1", "1A23")
    status, banner = page.locator("#status"), page.locator("#banner")
    page.clock.install(time=1000)
    page.clock.pause_at(2000)
    open_panel(page, f"{service.url}/panels/NT")

    service.process.send_signal(signal.SIGSTOP)
    page.clock.run_for(2000)
    expect(status).to_have_text("Live")
    page.clock.run_for(1000)
    expect(banner).to_contain_text("out of date")
    expect(page.locator(".description")).to_have_css("text-decoration-line", "line-through")
    service.process.send_signal(signal.SIGCONT)
    expect(status).to_have_text("Live")

    service.kill()
    expect(status).to_have_text("Out of date")
    service.start()
    service.put("3", "3C33")
    page.clock.resume()
    expect(train(page, "3C33 in 0003")).to_be_visible()
    expect(banner).to_be_hidden()


def test_it_gives_up_on_a_connection_that_is_silent(page, site):
    sockets = []
    page.route_web_socket(
        "**/stream", lambda s: (sockets and s.connect_to_server(), sockets.append(s))
    )
    page.clock.install()
    page.goto(f"{site.url}/panels/NT")
    expect(page.locator("#banner")).to_contain_text("out of date")
    page.clock.fast_forward(10_000)
    expect(page.locator("#status")).to_have_text("Live")


def test_it_says_when_a_feed_is_lost(page, run_service, tmp_path):
    feed = '[[feeds]]\ntype = "http"\nname = "relays"\nsilence_seconds = 1'
    service = run_service(write_area(tmp_path / "nt", "1,2,A", toml=feed))
    service.see("track A clear")
    for address in ("/panels/NT", "/"):
        page.goto(service.url + address)
        expect(page.locator("body")).to_contain_text(re.compile("relays feed is lost", re.I))


def test_it_loads_itself_again_when_the_service_has_other_files(page, site, monkeypatch):
    open_panel(page, f"{site.url}/panels/NT")
    site.stop()
    monkeypatch.setattr("describer.rendering.browser.files._MEDIA_TYPES", {
        "js": "text/javascript", "css": "text/css"
    })  # fmt: skip
    before = page.locator("html").get_attribute("data-edition")
    site.start()
    expect(page.locator("html")).not_to_have_attribute("data-edition", before)
    expect(page.locator("#status")).to_have_text("Live")


def test_replay_plays_the_past_with_its_timings_and_goes_back_to_live(page, run_service, tmp_path):
    back = [timedelta(minutes=10)]
    area = timetabled_area(tmp_path / "nt")
    service = run_service(area, clock=lambda: datetime.now(UTC) - back[0])
    for minutes, berth in ((7, 1), (3, 2), (1, 3)):
        back[0] = timedelta(minutes=minutes)
        run(service, "2A01", berth, berth + 1)
    back[0] = timedelta()
    open_panel(page, f"{service.url}/panels/NT#token={TOKEN}")
    expect(train(page, "2A01 in 0004")).to_be_visible()

    page.get_by_role("button", name="Replay").click()
    expect(page.locator("#status")).to_have_text("Replay")
    page.get_by_role("button", name="Pause").click()
    shown_at = datetime.fromisoformat(page.input_value("#go-to")).replace(tzinfo=UTC)
    assert 5 <= (datetime.now(UTC) - shown_at) / timedelta(minutes=1) < 7
    train(page, "2A01 in 0002").click()
    expect(page.locator("#details .actual")).to_have_count(1)

    page.fill("#go-to", f"{datetime.now(UTC) - timedelta(days=3):%Y-%m-%dT%H:%M}")
    page.click("#go")
    expect(page.locator("#trains .train")).to_have_count(0)
    for _ in range(4):
        shown = page.locator("#clock").text_content()
        page.click("#forward")
        expect(page.locator("#clock")).not_to_have_text(shown)
    expect(train(page, "2A01 in 0002")).to_be_visible()

    page.select_option("#speed", "300")
    page.get_by_role("button", name="Play", exact=True).click()
    expect(page.locator("#status")).to_have_text("Live")
    expect(page.locator("#replay")).to_be_hidden()
    expect(train(page, "2A01 in 0004")).to_be_visible()
