"""Checks that the two ends of each link agree, when the areas at both ends are given."""

from collections.abc import Sequence

from stepping_tables.area import Area
from stepping_tables.findings import FileReport, suggestion
from stepping_tables.settings.links import Link


def check_link_ends(near: Area, areas: Sequence[Area], report: FileReport) -> None:
    """Checks each link of `near` against its other end, wherever that is among `areas`.

    A link leads to an area if it shares an address with one of that area's links, or is named
    after the area. Given just two areas, it also does if it is the only link of each.
    """
    for far in areas:
        if far is near:
            continue
        far_links = [link for link in far.settings.links.values() if not link.satellite]
        is_only_link = len(areas) == 2 and len(near.settings.links) == len(far_links) == 1
        for link in near.settings.links.values():
            same_address = [other for other in far_links if _share_an_address(link, other)]
            if link.satellite or not (same_address or _is_named_after(link, far) or is_only_link):
                continue
            if not far_links:
                report.error(None, f"link {link.name}: {far.id} has no link back: add one there")
                continue
            candidates = same_address or _links_back(far_links, near)
            if candidates:
                _check_pair(near, link, far, candidates[0], report)


def _share_an_address(link: Link, other: Link) -> bool:
    """True of socket://HOST:PORT and listen://HOST:PORT, for example."""
    _, _, address = link.line.port.partition("://")
    return bool(address) and other.line.port.endswith(f"//{address}")


def _is_named_after(link: Link, area: Area) -> bool:
    return link.name in (area.id, area.name.upper())


def _links_back(far_links: list[Link], near: Area) -> list[Link]:
    """Those of the far area's links that may lead to `near`: its only one, or those so named."""
    if len(far_links) == 1:
        return far_links
    return [link for link in far_links if _is_named_after(link, near)]


def _check_pair(near: Area, link: Link, far: Area, back: Link, report: FileReport) -> None:
    if near.id < far.id:  # so that a difference is reported at one end only
        for setting in ("baud", "data_bits", "parity", "stop_bits"):
            here, there = getattr(link.line, setting), getattr(back.line, setting)
            if here != there:
                cause = f"{setting} is {here} here and {there} in {far.id}: make them agree"
                report.error(None, f"link {link.name}: {cause}")
    for berth in near.boundaries[link.name].targets:
        if berth not in back.accept:
            report.error(
                None,
                f"link {link.name}: the table sends trains to {berth}, which {far.id} "
                f"does not accept{suggestion(berth, back.accept)}: correct the row, or "
                f"add it to accept in {far.id}'s link {back.name}",
            )
