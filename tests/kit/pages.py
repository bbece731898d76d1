"""A small timetabled area whose names are all markup, and ways of looking at it in a browser."""

from contextlib import closing
from datetime import UTC, datetime, timedelta

from playwright.sync_api import expect

from db.timetables import Timetables
from describer.offline.timetable_import import ImportOptions, import_files
from tests.kit.areas import write_area

# The browser takes this name to be this machine, and the service takes it to be another.
AFAR = "box.example"
PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}
WALL = {"viewport": {"width": 3840, "height": 2160}}
STEPS = "1,2,A\n2,3,B\n3,4,C\n4,5,D\n5,6,E"
POINTS = """
    from,to,location,event,direction,platform,name,km
    1,2,WEST,depart,down,,Westby,0
    3,4,MID,arrive,down,1,<b>Mid</b>,2
    4,5,MID,depart,down,1,<b>Mid</b>,2
    5,6,EAST,arrive,down,,<img src=x onerror=alert(1)>,8
    """
LINE = "-" * 20
PICTURE = f"""
    "<i>West</i>"
    >-Z{LINE}[0001]:-A{LINE}[0002]:-B{LINE}[0003]:-C{LINE}[0004]:-D{LINE}[0005]:-E-[0006]->
    {" " * 27}1>
    """


def timetabled_area(folder):
    """Writes the area, and puts its timetable in the database that a service will use.

    2A01 is due to have left 6 minutes ago, 1X02 leaves now, and 2A03 leaves in 20 minutes.
    """

    def at(minutes):
        return f"{datetime.now(UTC) + timedelta(minutes=minutes):%T}"

    toml = 'name = "<b>North</b>"\ntimezone = "UTC"'
    write_area(folder, STEPS, toml=toml, reporting_csv=POINTS, diagram_txt=PICTURE)
    rows = f"2A01,WEST,,{at(-6)}\n,MID,{at(-3)},{at(-2)},1\n,EAST,{at(4)}\n"
    rows += f"1X02,WEST,,{at(0)}\n,EAST,{at(5)}\n2A03,MID,,{at(20)},1\n,EAST,{at(30)}\n"
    (typed := folder.parent / "t.csv").write_text("train,location,arrive,depart,platform\n" + rows)
    with closing(Timetables(str(folder.parent / "describer.db"))) as store:
        import_files(store, [typed], ImportOptions(zone="UTC"))
    return folder


def run(service, description, first, last):
    if first == 1:
        service.put("1", description)
    for berth in range(first, last):
        service.command("move", berth=str(berth), to=str(berth + 1))


def from_afar(service):
    return service.url.replace("127.0.0.1", AFAR)


def open_panel(page, address):
    page.goto(address)
    expect(page.locator("#status")).to_have_text("Live")
    return page


def train(page, words):
    """The train that is labelled so, as in "1A23 in 0001"."""
    return page.get_by_role("button", name=words)


def middle_of(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
