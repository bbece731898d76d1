"""Writes timetables: typed, or as CIF records by their columns."""

from datetime import UTC, datetime, timedelta


def typed_train(description, minutes_from_now):
    leaves = datetime.now(UTC) + timedelta(minutes=minutes_from_now)
    arrives = leaves + timedelta(minutes=30)
    return f"train,location,arrive,depart\n{description},WEST,,{leaves:%T}\n,EAST,{arrives:%T}\n"


def record(kind, *fields):
    line = [*kind.ljust(80)]
    for at, text in fields:
        line[at : at + len(text)] = text
    return "".join(line) + "\n"


def header(this="TEST01A", previous="", kind="F"):
    return record(
        "HD",
        (2, "TPS.UTESTER.PD260301"),
        (22, "0103261200"),
        (32, this),
        (39, previous),
        (46, kind),
    )


def basic(
    uid,
    stp="P",
    description="1A23",
    *,
    do="N",
    start="260101",
    end="261231",
    days="1111111",
    status="P",
):
    fields = (2, do), (3, uid), (9, start), (79, stp)
    more = (15, end), (21, days), (29, status), (32, description), (36, "9999")
    return record("BS", *fields, *(() if do == "D" else more))


def journey(*calls):
    """Each is "PLACE 1000", "PLACE 1000-1001" for a stop, or "CR 2B45"."""
    lines = []
    for number, call in enumerate(calls):
        place, times = call.split()
        arrive, stops, depart = times.partition("-")
        if place == "CR":
            lines.append(record("CR", (12, times)))
        elif number in (0, len(calls) - 1):
            lines.append(record("LT" if number else "LO", (2, place), (10, times), (15, "0000")))
        elif stops:
            lines.append(
                record(
                    "LI", (2, place), (10, arrive), (15, depart), (25, "00000000"), (42, "TFRM-U")
                )
            )
        else:
            lines.append(record("LI", (2, place), (20, times), (25, "00000000")))
    return "".join(lines)


def train(uid, *calls, **more):
    return basic(uid, **more) + journey(*(calls or ("WEST 1000", "EAST 1030")))


def association(main, other, kind, place, *, day="S", stp="P", do="N", start="260101"):
    dates = (15, start), (21, "261231"), (27, "1111111")
    return record(
        "AA", (2, do), (3, main), (9, other), *dates, (34, kind), (36, day), (37, place), (79, stp)
    )


def cif(*records, **heading):
    return header(**heading) + "".join(records) + record("ZZ")
