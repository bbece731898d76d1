"""Keys are pressed against a real service, and both its state and the screen are looked at."""

import asyncio
import os
import signal
import time
from contextlib import closing

import pytest

from db.database import Database
from db.journal import Journal
from describer import load_area
from describer.history.journal_reader import JournalReader
from describer.history.store import HistoryStore
from describer.messages.stream import AreaPlan
from describer.offline.recording_journal import journal_recording
from drivers.recordings.detection import read_recording
from drivers.recordings.events import RecordingReport
from stepping_tables.loading import area_folder
from tests.kit.areas import write_area
from tests.kit.consoles import console_on, seated
from tests.kit.td import lines, td
from tui.colours import load_colours
from tui.console import Console, Preferences, Recording

NASTY = "[/][UP]\x1b[31m"
NASTY_SHOWN = "[/][UP]␛[31m"


@pytest.fixture
def service(start_service):
    return start_service("demo")


def occupy(service, track, area="NT"):
    service.see(f"track {track} unknown", area=area)
    service.see(f"track {track} clear", area=area)
    service.see(f"track {track} occupied", area=area)


def recording_console(journal, folder, log):
    report = RecordingReport("log", print)
    areas = journal_recording(read_recording(log, [load_area(folder)], report), report, journal)
    return Console(
        Recording([AreaPlan.of(a) for a in areas], JournalReader(HistoryStore(journal))),
        Preferences(),
    )


@pytest.fixture
def journal(tmp_path):
    with closing(Database(str(tmp_path / "recording.db"))) as database:
        yield Journal(database)


async def test_the_common_actions(service):
    async with console_on(service) as seat:
        await seat.key("103 1a2")
        await seat.sees("Berth 103", "Description 1A2", "0103 is empty", "»0103«")
        await seat.key("3", "<enter>")
        await seat.sees("[1A23]", "1A23 interposed in 0103")
        assert service.berths() == {"0103": "1A23"}

        await seat.key("105 1A23", "<enter>")
        await seat.sees("1A23 is also in 0103")
        await seat.key("105", "<delete>")
        await seat.sees("cancelled from 0105")

        await seat.key("103", "<f3>")
        await seat.sees("{1A23}")
        await seat.key("103", "<f3>")
        await seat.sees("[1A23]")
        await seat.key("103 107", "<f4>")
        await seat.sees("moved from 0103 to 0107")
        await seat.key("107 0B01", "<f6>")
        await seat.sees("[1A23+0B01]")
        await seat.key("107", "<f6>", "105", "<enter>")
        await seat.sees("[0B01]")
        assert service.berths() == {"0105": "0B01", "0107": "1A23"}


async def test_completion_reset_and_mistakes(service):
    async with console_on(service) as seat:
        await seat.key("ne", "<tab>")
        await seat.sees("Berth NEXT", "Next train into Northgate")
        await seat.key("<escape>")
        await seat.sees("Key a berth")
        await seat.key("B203 1A23", "<enter>")
        await seat.sees("REFUSED", "there is no berth B203 (did you mean B20")
        await seat.key("<escape>", "103 [/]", "<enter>")
        await seat.sees("'[/]' is not a description", "Description [/]")
        assert service.berths() == {}


async def test_a_berth_that_changed_after_it_was_chosen_is_not_touched(service):
    service.put("103", "1A01")
    service.put("101", "2B02")
    async with console_on(service) as seat:
        await seat.click("[1A01]")
        await seat.sees("0103 holds 1A01")
        occupy(service, "DC")
        occupy(service, "DB")
        await seat.sees("CHANGED")
        await seat.key("<f2>")
        await seat.sees("REFUSED", "0103 has changed: it now holds 2B02")
        assert service.berths() == {"0103": "2B02", "0105": "1A01"}


async def test_undo_follows_the_train_and_leaves_other_peoples_work(service):
    service.put("103", "1A01")
    [train] = [found["train"] for found in service.get("/interrogate", query="1A01")]
    async with console_on(service) as seat:
        await seat.key("103 9Z99", "<enter>")
        await seat.sees("[9Z99]")
        service.put("135", "3C03")
        occupy(service, "DC")
        await seat.sees("[3C03]", " 0103 ")
        await seat.key("105", "<f2>")
        await seat.loses_sight_of("[9Z99]")
        await seat.key("<ctrl+z>")
        await seat.sees("[9Z99]")
        await seat.key("<ctrl+z>")
        await seat.sees("[1A01]")
        await seat.key("<ctrl+z>")
        await seat.sees("nothing to undo")
    assert service.berths() == {"0105": "1A01", "0135": "3C03"}
    assert service.get("/interrogate", query="1A01")[0]["train"] == train


async def test_queueing_and_reordering(service):
    def order():
        return [found["description"] for found in service.get("/interrogate", query="101")]

    async with console_on(service) as seat:
        for number in "1234":
            await seat.key(f"101 1A0{number}", "<f5>")
        await seat.sees("[1A01]", "(1A02)", "(1A03)+1")
        assert seat.rings
        await seat.key("101", "<down>", "<down>", "<shift+up>", "<shift+up>")
        await seat.until(lambda: order() == ["1A03", "1A01", "1A02", "1A04"])
        await seat.sees("»1A03«")
        await seat.key("<down>", "<delete>")
        await seat.sees("1A01 taken out of the queue")
        await seat.key("<ctrl+z>")
        await seat.until(lambda: order() == ["1A03", "1A01", "1A02", "1A04"])


async def test_the_approach_sound_can_be_turned_off(service):
    async with console_on(service) as seat:
        await seat.key("<ctrl+p>", "approach")
        await seat.sees("Turn it on or off")
        await seat.key("<enter>")
        await seat.sees("approach sound is off")
        service.put("101", "1A01")
        await seat.sees("[1A01]")
        assert seat.rings == []


async def test_the_whole_demo_fits_at_160_by_48(service):
    async with console_on(service) as seat:
        await seat.sees(
            *(f" {name} " for name, berth in load_area("demo").berths.items() if not berth.blind)
        )
        assert "─DB─" not in seat.screen
        await seat.key("<ctrl+t>")
        await seat.sees("╌DB╌", "101?")
        await seat.key("<f1>")
        await seat.sees("The control unit")


async def test_a_small_screen_pans_jumps_and_lists(service):
    service.put("B204", "2S07")
    async with console_on(service, size=(80, 24)) as seat:
        assert "2S07" not in seat.screen
        await seat.key("<right>", "<right>")
        await seat.sees("MIDFORD")
        await seat.key("2S??", "<enter>")
        await seat.sees("»2S07«", "2S07 is in B204", "NORTHGATE")
        await seat.key("<ctrl+l>", "2S07", "<enter>")
        await seat.sees("Northgate 2 at the buffer")


async def test_an_alarm_flashes_and_sounds_until_acknowledged_and_goes_when_cleared(service):
    red = load_colours()["alarm"].bgcolor
    async with console_on(service) as seat:
        occupy(service, "DB")
        occupy(service, "DN")
        await seat.sees("2 NEW", "ALARM   NEW", "[****]")
        await seat.until(lambda: seat.style_of("ALARM   NEW").bgcolor == red)
        await seat.until(lambda: seat.style_of("ALARM   NEW").bgcolor != red)
        await seat.until(lambda: len(seat.rings) >= 2)
        await seat.key("<f8>")
        await seat.sees("1 NEW")
        await seat.key("<f9>")
        await seat.sees("2 outstanding")
        assert all(alarm["acknowledged"] for alarm in service.get("/areas/NT/alarms"))
        seat.rings.clear()
        for _ in range(5):
            await asyncio.sleep(0.5)
            assert (seat.style_of(" ALARM  ").bgcolor, seat.rings) == (red, [])
        await seat.key("103 1A23", "<enter>")
        await seat.sees("1 outstanding")

        await seat.key("<ctrl+f>", "cleared 0103")
        await seat.loses_sight_of("0121 acknowledged")
        await seat.sees("not-described at 0103 cleared: described as 1A23")
        await seat.key("<escape>", "121", "<f2>")
        await seat.loses_sight_of("outstanding")


async def test_repeats_fold_into_one_line(service):
    for number in range(13):
        service.command("queue", berth="101", description=f"A{number}")
    async with console_on(service, size=(80, 24)) as seat:
        await seat.sees("13 trains are approaching", "×3")
        await seat.click("ALARM   NEW")
        await seat.sees("1 outstanding")


@pytest.mark.skipif(os.name != "posix", reason="needs SIGSTOP")
async def test_the_panel_says_when_it_cannot_be_believed_and_mends_itself(service):
    service.put("103", "1A01")
    async with console_on(service) as seat:
        await seat.sees(" LIVE ", "[1A01]")
        service.process.send_signal(signal.SIGSTOP)
        await seat.sees("NOT VALID: the service has gone silent")
        await seat.until(lambda: seat.style_of("[1A01]").strike)
        await seat.key("103", "<f2>")
        await seat.sees("not sent")
        service.kill()
        await asyncio.to_thread(service.start)
        service.put("105", "2B02")
        await seat.sees(" LIVE ", "[1A01]", "[2B02]")


async def test_a_lost_feed_invalidates_the_panel(start_service, tmp_path):
    toml = '[[feeds]]\ntype = "http"\nsilence_seconds = 1'
    service = start_service(write_area(tmp_path / "nt", "1,2,AB", toml=toml))
    async with console_on(service) as seat:
        await seat.sees("NOT VALID: the http feed is lost")
        service.see("track AB occupied")
        await seat.sees(" LIVE ", "■")
        await seat.sees("NOT VALID", "╌")


async def test_a_brief_indication_is_seen_even_if_its_news_comes_all_at_once(service):
    service.see("track DB clear")
    async with console_on(service) as seat:
        # These calls hold up the console, so both changes are waiting when it next runs.
        service.see("track DB occupied")
        time.sleep(0.21)
        service.see("track DB clear")
        await seat.sees("■")
        await seat.loses_sight_of("■")


async def test_notes_are_placed_kept_and_removed(service):
    async with console_on(service) as seat:
        await seat.key("<ctrl+n>", "Possession", "<enter>", "Until 14:00")
        await seat.pilot.click(offset=(20, 21))
        await seat.key("<shift+down>", "<enter>")
        await seat.sees("✎ Possession")
        assert seat.screen.split("\n")[22].index("✎") == 20
        service.kill()
        await asyncio.to_thread(service.start)
    async with console_on(service) as seat:
        await seat.click("✎ Possession")
        await seat.sees("✎ Possession  Until 14:00")
        await seat.key("<f2>")
        await seat.sees("Note removed")
        await seat.loses_sight_of("✎ Possession")


async def test_view_only(service):
    service.put("103", "1A01")
    async with console_on(service, view_only=True, token=None) as seat:
        await seat.key("103", "<f2>", " 2B02", "<enter>")
        await seat.sees("VIEW ONLY", "this console is view only")
        await seat.key("1A01", "<enter>")
        await seat.sees("1A01 is in 0103")
    assert service.berths() == {"0103": "1A01"}


async def test_two_consoles_and_two_areas(start_service, tmp_path):
    service = start_service("demo", write_area(tmp_path / "ea", "1,2,AB", area_id="EA"))
    async with console_on(service, area="EA") as east, console_on(service) as north:
        await east.key("1 5E10", "<enter>")
        await east.sees("[5E10]")
        occupy(service, "DB")
        await east.sees("NT Train not described")
        await north.until(lambda: north.app.live.views["EA"].state.berths)
        await north.key("5E10", "<enter>")
        await north.sees("(EA)", "»5E10«")
        await north.key("<ctrl+o>")
        await north.sees("Northgate (NT)")


async def test_replay_of_the_past_leaves_live_work_alone(service):
    service.put("103", "1A01")
    service.command("cancel", berth="103")
    async with console_on(service) as seat:
        await seat.key("<ctrl+r>")
        await seat.sees("REPLAY: NOT LIVE", "end of the record")
        await seat.key(",")
        await seat.sees("[1A01]")
        occupy(service, "DN")
        await seat.sees("ALARM   NEW")
        assert "[****]" not in seat.screen
        await seat.key("<escape>")
        await seat.sees(" LIVE ", "[****]")
        assert "[1A01]" not in seat.screen


async def test_watching_a_recording(journal):
    app = recording_console(journal, "tutorial", area_folder("tutorial") / "events.csv")
    async with seated(app, (100, 30)) as seat:
        await seat.sees("REPLAY", "Mon 02 Mar 2026", "[1A23]")
        await seat.key(" ", "g", "08:01:12", "<enter>")
        await seat.sees("08:01:12", "paused")
        assert app.view.state.descriptions() == {"0009": "1A23"}
        await seat.key(".")
        await seat.sees("08:01:15")
        await seat.key("[")
        await seat.sees("08:00:15")
        await seat.key("+++++ ")
        await seat.sees("×60", "end of the record", "[6K20]")


async def test_users_text_is_only_ever_text(start_service, tmp_path, journal):
    area = write_area(
        tmp_path / "nt",
        "1,2,[/]",
        toml='name = "[/][UP]\\u001b[31m"',
        berths_csv=f"berth,label\n2,{NASTY}\n",
    )
    service = start_service(area)
    service.command("note", title=NASTY, text=NASTY, x=40, y=0)
    async with console_on(service) as seat:
        await seat.sees(f"Note: {NASTY_SHOWN}")
        await seat.key("<f7>", "<ctrl+t>", "2")
        await seat.sees(f"{NASTY_SHOWN} (NT)", f"✎ {NASTY_SHOWN}  {NASTY_SHOWN}", "╌[/]╌")
        await seat.sees(f"0002 is empty ({NASTY_SHOWN})")
        await seat.key("<ctrl+p>", "note")
        await seat.sees("Note 1")
        assert "\x1b" not in seat.screen

    (log := tmp_path / "td.json").write_text(lines([td("CC", to="0001", descr=NASTY)]))
    followed = write_area(tmp_path / "followed", toml='mode = "follow"')
    async with seated(recording_console(journal, followed, log)) as seat:
        await seat.sees(f"[{NASTY_SHOWN}]")


async def test_one_form_is_open_at_a_time(service):
    async with console_on(service) as seat:
        await seat.key("<ctrl+s>")
        await seat.sees("Sign on.")
        await seat.key("<ctrl+n>")
        await seat.sees("Note. Click")
        assert "Sign on." not in seat.screen
