"""Signal boxes for the ends of a link."""

from time import monotonic

from describer.service import link_runner
from tests.kit.areas import write_area


def start_box(start, folder, name, port, more="", to="1"):
    """Starts an area, with `start_service` or `run_service`, that has the link FAR on `port`.

    A train that steps out of its berth 2 is sent to the far end's berth `to`.
    """
    link = f'[[links]]\nname = "FAR"\nport = "{port}"\nbaud = 9600\naccept = [1]\n'
    link += 'last_sent = "L"\n'
    area = write_area(folder / name, f"2,3,A\n2,FAR:{to},A", area_id=name, toml=link + more)
    box = start(area, db=folder / f"{name}.db")
    box.area = name
    return box


def dispatch(box, description):
    """Runs a train out of berth 2."""
    box.put("2", description, box.area)
    for state in ("unknown", "clear", "occupied"):
        box.see(f"track A {state}", area=box.area)


def approaching(box):
    """The descriptions that have come in by the link, in order."""
    return [found["description"] for found in box.get("/interrogate", query="1", by="berth")]


def hurry_links(monkeypatch):
    """Makes time run ten times as fast for links in this process, to cut a silence short."""
    began = monotonic()
    monkeypatch.setattr(link_runner, "monotonic", lambda: began + (monotonic() - began) * 10)
