"""An area that makes a report whenever a train leaves berth 1."""

from tests.kit.areas import write_area

POINTS = "from,location,event,direction,platform,name\n"
POINTS += "1,WEST,depart,down,2,Café \x1b[2J West End Junction Sidings"


def area_with(folder, toml, **more):
    return write_area(folder, "1,2,A\n2,CLEAR OUT", toml=toml, reporting_csv=POINTS, **more)


def run_trains(service, *descriptions):
    for description in descriptions:
        service.put("1", description)
        service.command("move", berth="1", to="2")
