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


def parse_amendment(words: str | Sequence[str]) -> c.AmendmentCommand:
    """The command that a line, or its words, stands for. Raises ValueError if there is none."""
    words = shlex.split(words) if isinstance(words, str) else list(words)
    command = _command([words[0].lower(), *words[1:]] if words else [])
    try:
        # A Struct's limits are checked only when it is decoded or converted.
        return msgspec.convert(msgspec.to_builtins(command), type(command))
    except msgspec.ValidationError as error:
        raise ValueError(str(error)) from None


def _command(words: list[str]) -> c.AmendmentCommand:
    match words:
        case ["cancel" | "reinstate" as verb, train]:
            return c.CancelTrain(train, reinstate=verb == "reinstate")
        case ["retime", train, minutes, *place] if re.fullmatch(r"[+-]?\d+(\.\d+)?", minutes):
            return c.Retime(train, float(minutes), " ".join(place) or None)
        case ["platform", train, *place, platform] if place:
            return c.Replatform(train, " ".join(place), platform)
        case ["match", berth, train]:
            return c.Match(berth, train)
        case ["unmatch", berth]:
            return c.Match(berth)
        case ["margin", output, minutes] if re.fullmatch(r"\d+(\.\d+)?", minutes):
            return c.SetMargin(output, float(minutes))
        case ["speed", section, "on" | "off" as switch]:
            return c.SwitchSpeed(section, switch == "on")
        case ["report", description, location, "arrive" | "depart" | "pass" as event, *rest] if (
            len(rest) <= 2  # the time and the platform
        ):
            return c.ReportByHand(description, location, event, *rest)
        case ["add", description, *rest] if rest and len(rest) % 2 == 0:
            return c.AddTrain(description, _calls(rest[::2], rest[1::2]))
    raise ValueError(f"use one of: {USAGE}")


def _calls(locations: list[str], times: list[str]) -> list[c.TypedCall]:
    """The calls of an added train. Two times, as in 10:04-10:05, make a stop.

    One time is a departure at the start, an arrival at the end, and a pass between.
    """
    calls = []
    for index, (location, time) in enumerate(zip(locations, times, strict=True)):
        arrive, dash, depart = time.partition("-")
        if dash:
            calls.append(c.TypedCall(location, arrive, depart))
        elif index == 0:
            calls.append(c.TypedCall(location, depart=time))
        elif index == len(locations) - 1:
            calls.append(c.TypedCall(location, arrive=time))
        else:
            calls.append(c.TypedCall(location, passing=time))
    return calls
