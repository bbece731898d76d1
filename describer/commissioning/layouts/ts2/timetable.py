"""Makes the rows of a typed timetable from a simulation's services."""

from typing import Final, NamedTuple

from describer.commissioning.layouts.ts2.descriptions import describe_services
from describer.commissioning.layouts.ts2.notes import Notes
from describer.commissioning.layouts.ts2.simulation import Call, Service
from describer.timetable.schedules import DAY_SECONDS
from stepping_tables.diagrams.legend import ListedPlace

# The reader of typed timetables doubts a longer wait between two times.
_LONGEST_WAIT_SECONDS: Final = 6 * 3600


class _Stop(NamedTuple):
    """A call that has its times, in seconds from midnight."""

    place: str
    platform: str
    stops: bool
    arrive: int
    depart: int


def timetable_rows(
    services: list[Service], places: list[ListedPlace], notes: Notes
) -> list[dict[str, str]]:
    """Lists the trains in the order that they start."""
    platforms: dict[str, set[str]] = {place.code: set() for place in places}
    for place in places:
        platforms[place.code].add(place.platform)
    journeys = {service.code: _stops(service, platforms, notes) for service in services}
    forms = _next_workings(services, journeys, notes)
    for code in [code for code, stops in journeys.items() if len(stops) < 2]:
        notes.add("Left out {} with fewer than two timed calls", "service", code)
        del journeys[code]
    descriptions = describe_services(list(journeys), notes)
    return [
        row
        for code, stops in sorted(journeys.items(), key=lambda each: each[1][0].depart)
        for row in _rows(descriptions[code], stops, descriptions.get(forms.get(code, ""), ""))
    ]


def _stops(service: Service, platforms: dict[str, set[str]], notes: Notes) -> list[_Stop]:
    stops: list[_Stop] = []
    for call in service.calls:
        arrive, depart = call.arrive or call.depart, call.depart or call.arrive
        if not (call.place and arrive and depart):
            notes.add("Left out {} with no time or no place", "call", call.place or service.code)
            continue
        if not call.stops or not _is_soon_after(arrive, depart):
            arrive = depart
        if stops and not _is_soon_after(stops[-1].depart, arrive):
            where = f"{service.code} at {call.place}"
            notes.add(
                "Left out {} earlier than the one before, or over 6 hours later", "call", where
            )
            continue
        platform = _platform(call, platforms, notes)
        stops.append(_Stop(call.place, platform, call.stops, arrive, depart))
    return stops


def _is_soon_after(earlier: int, later: int) -> bool:
    return (later - earlier) % DAY_SECONDS <= _LONGEST_WAIT_SECONDS


def _platform(call: Call, platforms: dict[str, set[str]], notes: Notes) -> str:
    if call.place not in platforms:
        notes.add("Kept {} at a place that is on no track", "call", call.place)
    elif call.track_code and call.track_code not in platforms[call.place]:
        where = f"{call.place} {call.track_code}"
        notes.add("Gave no platform to {} with a track code that no line has", "call", where)
        return ""
    return call.track_code


def _next_workings(
    services: list[Service], journeys: dict[str, list[_Stop]], notes: Notes
) -> dict[str, str]:
    """Finds what each service forms. That train is made to start where the first one ends."""
    forms: dict[str, str] = {}
    formed = set()
    for service in (each for each in services if each.forms):
        own, onward = journeys[service.code], journeys.get(service.forms)
        is_free = service.forms not in formed and service.forms != service.code
        if not (own and onward and is_free and _can_form(own[-1], onward[0])):
            what = "Left out {} where the next train is missing, has left or is formed already"
            notes.add(what, "change of description", f"{service.code} to {service.forms}")
            continue
        forms[service.code] = service.forms
        formed.add(service.forms)
        if own[-1].place == onward[0].place:
            onward[0] = onward[0]._replace(stops=True)
        else:
            _start_from(own[-1], onward)
            notes.add(
                "Added a first call to {}, where the train before ends", "service", service.forms
            )
    return forms


def _can_form(last: _Stop, first: _Stop) -> bool:
    if last.place == first.place:
        return (first.depart - last.arrive) % DAY_SECONDS < DAY_SECONDS / 2
    return _is_soon_after(last.arrive, first.depart)


def _start_from(last: _Stop, stops: list[_Stop]) -> None:
    if not _is_soon_after(last.arrive, stops[0].arrive):
        stops[0] = stops[0]._replace(arrive=stops[0].depart)
    depart = last.depart if _is_soon_after(last.depart, stops[0].arrive) else last.arrive
    stops.insert(0, last._replace(stops=True, depart=depart))


def _rows(description: str, stops: list[_Stop], forms: str) -> list[dict[str, str]]:
    rows = [
        {
            "train": description,
            "location": stop.place,
            "arrive": _clock(stop.arrive) if stop.stops else "",
            "depart": _clock(stop.depart) if stop.stops else "",
            "pass": "" if stop.stops else _clock(stop.depart),
            "platform": stop.platform,
            "forms": "",
        }
        for stop in stops
    ]
    rows[0]["arrive"] = rows[-1]["depart"] = ""
    rows[-1]["forms"] = forms
    return rows


def _clock(seconds: int) -> str:
    minutes, second = divmod(seconds % DAY_SECONDS, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{second:02}" if second else "")
