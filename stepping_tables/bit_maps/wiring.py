"""Reads the cells of a list that say how a bit is wired: its sense, invert and debounce."""

import re
from typing import Final

from stepping_tables.bit_maps.functions import ASPECTS, Function, state_meant
from stepping_tables.findings import quoted
from stepping_tables.names import STATES

_LOW: Final = re.compile(r"(active[ -]?)?low|inv(ert|erted|erse)?|negative|negated")
_HIGH: Final = re.compile(r"(active[ -]?)?high|no[tn][ -]inverted|positive|direct|")
_YES: Final = ("yes", "y", "true", "1", "1.0", "x", "✓", "✔")
_NO: Final = ("no", "n", "false", "0", "0.0")


def with_sense(function: Function, cell: str) -> tuple[Function, bool]:
    """Applies a sense cell. It gives the state that a 1 means, or says that the bit is low."""
    text = re.sub(r"^1 ?= ?", "", cell.lower())
    if state := state_meant(function.kind, text):
        is_doubtful = (function.kind, state) == ("alarm", "normal")
        if not is_doubtful and function.state in ("", state):
            return function._replace(state=state), False
    elif _LOW.fullmatch(text) or text == "0":
        return function, True
    elif _HIGH.fullmatch(text) or text in ("1", "normal"):
        return function, False
    states = [function.state] if function.state else STATES[function.kind]
    choices = ", ".join(s for s in states if s not in ASPECTS and function.kind != "alarm")
    raise ValueError(
        f"the sense is {quoted(cell)}: use active high, active low, {choices}".strip(", ")
    )


def is_inverted(cell: str) -> bool:
    text = cell.lower()
    if text in _YES or _LOW.fullmatch(text):
        return True
    if text in _NO or _HIGH.fullmatch(text):
        return False
    raise ValueError(f"invert is {quoted(cell)}: use yes or no")


def debounce_seconds(text: str) -> float | None:
    if text and not re.fullmatch(r"\d?([.,]\d+)?", text):
        raise ValueError(f"debounce_seconds is {quoted(text)}: use a number under 10")
    return float(text.replace(",", ".")) if text else None
