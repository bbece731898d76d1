"""Moving about the live panel: by mouse, keys and fingers, on a phone and on a wall."""

import re

import pytest
from playwright.sync_api import expect

from tests.kit.areas import write_area
from tests.kit.pages import PHONE, PICTURE, WALL, middle_of, open_panel, run, train
from tests.kit.processes import eventually

pytestmark = pytest.mark.slow


def scale_of(page):
    return page.evaluate("document.getElementById('view').getCTM().a")


def near(spot):
    return pytest.approx(spot, abs=3)


def test_the_mouse_and_the_keys_pan_and_zoom(page, site):
    site.put("3", "3C33")
    open_panel(page, f"{site.url}/panels/NT")
    tag, whole = train(page, "3C33"), scale_of(page)
    page.mouse.move(*middle_of(tag))
    page.mouse.wheel(0, -400)
    eventually(lambda: scale_of(page) > 2 * whole)

    x, y = middle_of(tag)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x - 100, y + 40, steps=4)
    page.mouse.up()
    assert middle_of(tag) == near((x - 100, y + 40))
    expect(page.locator(".chosen")).to_have_count(0)
    page.keyboard.press("ArrowLeft")
    assert middle_of(tag)[0] > x
    page.keyboard.press("0")
    assert scale_of(page) == whole
    page.keyboard.press("+")
    assert scale_of(page) > whole

    expect(page.locator(".name").first).to_be_hidden()
    page.keyboard.press("n")
    expect(page.locator(".name").first).to_be_visible()
    tag.press("Enter")
    expect(page.locator("#details")).to_contain_text("not matched to the timetable")


def test_a_view_is_bookmarked_and_kept_when_the_diagram_changes(new_page, site, tmp_path):
    site.put("3", "3C33")
    page = open_panel(new_page(), f"{site.url}/panels/NT")
    for key in ("+", "+", "ArrowLeft"):
        page.keyboard.press(key)
    expect(page).to_have_url(re.compile("#at=0003&.*columns="))
    spot = middle_of(train(page, "3C33"))
    other = open_panel(new_page(), page.url)
    assert middle_of(train(other, "3C33")) == near(spot)

    grown = '"Further"\n\n\n' + "\n".join(" " * 40 + row for row in PICTURE.splitlines())
    (tmp_path / "nt" / "diagram.txt").write_text(grown)
    site.http.post("/areas/NT/reload").raise_for_status()
    expect(page.locator(".label").first).to_have_text("Further")
    assert middle_of(train(page, "3C33")) == near(spot)


def test_the_view_in_an_address_waits_for_a_followed_area_to_be_learnt(page, run_service, tmp_path):
    service = run_service(write_area(tmp_path / "nt", toml='mode = "follow"'))
    open_panel(page, f"{service.url}/panels/NT#at=0002&columns=60")
    step = {"input": "foreign-step", "source": "0001", "target": "0002", "description": "1A23"}
    service.http.post("/areas/NT/moves", json=step).raise_for_status()
    expect(page.locator("#trains .train")).to_have_count(1)
    assert middle_of(train(page, "1A23")) == pytest.approx(middle_of(page.locator("#stage")), abs=9)
    assert scale_of(page) == pytest.approx(page.viewport_size["width"] / 600)


def test_the_panel_follows_a_chosen_train_and_its_card_keeps_clear(page, site):
    site.put("1", "1A23")
    open_panel(page, f"{site.url}/panels/NT#at=0001&x=-15&y=5&columns=50")
    train(page, "1A23").click()
    card = page.locator("#details")
    expect(card).to_have_class(re.compile("on-left"))
    site.command("move", berth="1", to="6")
    expect(train(page, "1A23 in 0006")).to_be_in_viewport(ratio=1)


def test_a_phone_opens_on_the_trains_and_takes_a_pinch_a_drag_and_a_tap(new_page, site):
    run(site, "2A01", 1, 5)
    page = open_panel(new_page(**PHONE), f"{site.url}/panels/NT")
    tag = train(page, "2A01")
    expect(tag).to_be_in_viewport(ratio=1)
    assert tag.bounding_box()["height"] > 12
    assert page.evaluate("document.documentElement.scrollWidth") == PHONE["viewport"]["width"]
    screen = page.context.new_cdp_session(page)

    def touch(*moves):
        for kind, fingers in zip(
            ("touchStart", "touchMove", "touchEnd"), (*moves, []), strict=True
        ):
            points = [{"x": x, "y": y, "id": at} for at, (x, y) in enumerate(fingers)]
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    before = scale_of(page)
    touch([(150, 450), (250, 450)], [(100, 450), (300, 450)])
    eventually(lambda: scale_of(page) == pytest.approx(2 * before))
    x, y = middle_of(tag)
    touch([(200, 300)], [(180, 500)])
    eventually(lambda: middle_of(tag) == near((x - 20, y + 200)))

    tag.tap()
    expect(page.locator("#details table")).to_be_in_viewport()
    eventually(lambda: middle_of(tag)[1] < page.locator("#details").bounding_box()["y"])
    page.locator("#details .close").tap()
    page.locator("#query").fill("west")
    page.locator("#found li").tap()
    expect(page.locator(".label")).to_be_in_viewport()
    page.locator("#minimap").tap(position={"x": 150, "y": 30})
    expect(page.locator(".label")).not_to_be_in_viewport()


def test_a_wall_shows_the_whole_area_large_and_no_buttons(new_page, site):
    site.put("1", "1A23")
    site.put("6", "6F66")
    page = open_panel(new_page(**WALL), f"{site.url}/panels/NT#wall")
    first, last = (train(page, name).bounding_box() for name in ("1A23", "6F66"))
    assert 0 < first["x"] < 800
    assert 3400 < last["x"] + last["width"] < 3840
    assert first["height"] > 40
    assert page.locator("button:visible, input:visible").count() == 0
