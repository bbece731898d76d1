"""Changes to the timetable as a signaller types them, at the console or in a shell."""

import re
import shlex
from collections.abc import Sequence
from typing import Final

import msgspec

from describer.messages import commands as c

USAGE: Final = (
    "cancel TRAIN; reinstate TRAIN; retime TRAIN MINUTES [LOCATION]; "
    "platform TRAIN LOCATION PLATFORM; "
    "add DESCRIPTION LOCATION TIME LOCATION ARRIVE-DEPART ...; match BERTH TRAIN; unmatch BERTH; "
    "report DESCRIPTION LOCATION arrive|depart|pass [TIME]; "
    "margin OUTPUT MINUTES; speed SECTION on|off"
)


def parse_amendment(words: str | Sequence[str]) -> c.TimetableCommand:
    """Raises ValueError."""
    words = shlex.split(words) if isinstance(words, str) else list(words)
    command: c.TimetableCommand
    match [words[0].lower(), *words[1:]] if words else []:
        case ["cancel" | "reinstate" as verb, train]:
            command = c.CancelTrain(train, reinstate=verb == "reinstate")
        case ["retime", train, minutes, *place] if re.fullmatch(r"[+-]?\d+(\.\d+)?", minutes):
            command = c.Retime(train, float(minutes), " ".join(place) or None)
        case ["platform", train, *place, platform] if place:
            command = c.Replatform(train, " ".join(place), platform)
        case ["match", berth, train]:
            command = c.Match(berth, train)
        case ["margin", output, minutes] if re.fullmatch(r"\d+(\.\d+)?", minutes):
            command = c.SetMargin(output, float(minutes))
        case ["speed", section, "on" | "off" as switch]:
            command = c.SwitchSpeed(section, switch == "on")
        case ["report", description, location, "arrive" | "depart" | "pass" as event, *rest] if (
            len(rest) < 3
        ):
            command = c.ReportByHand(description, location, event, *rest)
        case ["unmatch", berth]:
            command = c.Match(berth)
        case ["add", description, *rest] if rest and len(rest) % 2 == 0:
            places, last = list(zip(rest[::2], rest[1::2], strict=True)), len(rest) // 2 - 1
            command = c.AddTrain(
                description, [_call(*place, at == 0, at == last) for at, place in enumerate(places)]
            )
        case _:
            raise ValueError(f"use one of: {USAGE}")
    try:
        return msgspec.convert(msgspec.to_builtins(command), type(command))
    except msgspec.ValidationError as error:
        raise ValueError(str(error)) from None


def _call(location: str, times: str, first: bool, last: bool) -> c.TypedCall:
    """One time is a departure at the start, an arrival at the end, and a pass between."""
    arrive, stops, depart = times.partition("-")
    if stops:
        return c.TypedCall(location, arrive, depart)
    return c.TypedCall(location, **{"depart" if first else "arrive" if last else "passing": times})
