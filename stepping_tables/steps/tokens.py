"""Splits a cell into its words, quoted names and marks, and knows the trade's words for things."""

import re
from dataclasses import dataclass
from typing import Final, Literal

from stepping_tables.findings import quoted
from stepping_tables.names import STATES, opposite

MAX_CELL_LENGTH: Final = 2000
MAX_BRACKET_DEPTH: Final = 20

_KIND_WORDS: Final = {
    **dict.fromkeys(("TRACK", "TRACKS", "TC", "TCS", "T.C", "T/C", "CIRCUIT", "CIRCUITS"), "track"),
    **dict.fromkeys(("ROUTE", "ROUTES", "RTE"), "route"),
    **dict.fromkeys(("SIGNAL", "SIGNALS", "SIG"), "signal"),
    **dict.fromkeys(("POINTS", "POINT", "PTS"), "points"),
    "ALARM": "alarm",
    "BERTH": "berth",
}
# For each kind, the other words for its two states, in the order that `STATES` has them.
_OTHER_STATE_WORDS: Final = {
    "track": (("OCC", "OCCD"), ("CLR", "CLEARED", "UNOCCUPIED", "VACANT")),
    "signal": (("PROCEED", "CLEAR", "CLEARED"), ("DANGER",)),
    "points": (("N", "NOR", "NORM"), ("R", "REV", "REVERSED")),
    "berth": ((), ("CLR", "EMPTY")),
}
_STATE_WORDS: Final = {
    kind: {
        word: state
        for state, others in zip(states, _OTHER_STATE_WORDS.get(kind, ((), ())), strict=True)
        for word in (state.upper(), *others)
    }
    for kind, states in STATES.items()
}

# A bracket that follows a name is part of it, if it holds one word or a list of route classes:
# 210B(M), SW6523A(S)(NP), 210B(M, C). An AND or an OR straight after such a bracket is not.
_LETTER = r"""(?:[^\s,;&()'"]|;(?=\S))"""
_JOIN_AFTER_BRACKET = r"(?:AND|OR)(?![A-Z]{1,3}(?!\w)|[A-Z]{4})"
_BRACKET = rf"\ ?\((?:{_LETTER}+|[MWCS](?:\ ?(?:,|/|OR)\ ?[MWCS])+)\)"
_TOKEN = re.compile(
    rf"""(?P<space>\s*)(?:
        (?P<quoted>'[^']*'|"[^"]*")
      | (?P<mark>[,;&()]|(?:AND|OR|NOT|[+/])(?!{_LETTER})|(?<=\)){_JOIN_AFTER_BRACKET})
      | (?P<word>{_LETTER}+(?:{_BRACKET}(?:(?!{_JOIN_AFTER_BRACKET}){_LETTER}+)?)*)
    )""",
    re.VERBOSE,
)
_SAME_MARK: Final = {";": ",", "&": "AND", "+": "AND"}


@dataclass(frozen=True, slots=True)
class Token:
    """One piece of a cell. A mark is a comma, a slash, a bracket, AND, OR or NOT."""

    role: Literal["quoted", "mark", "word", "end"]
    text: str
    starts_line: bool = False

    def __str__(self) -> str:
        return "the end of the cell" if self.role == "end" else quoted(self.text)

    @property
    def is_text(self) -> bool:
        return self.role in ("word", "quoted")

    @property
    def kind(self) -> str | None:
        """The kind of input that this is a word for, as TC is for a track."""
        return _KIND_WORDS.get(self.text.rstrip(".")) if self.role == "word" else None

    def is_mark(self, *marks: str) -> bool:
        return self.role == "mark" and self.text in marks

    def is_word(self, *words: str) -> bool:
        return self.role == "word" and self.text.rstrip(".") in words

    def state(self, kind: str) -> str | None:
        """The state of this kind of input that it is a word for, in quotes or not."""
        return state_of(kind, self.text) if self.is_text else None


_END: Final = Token("end", "")


def state_of(kind: str, word: str) -> str | None:
    """The state that a word in capitals stands for, as OCC. does for occupied."""
    return _STATE_WORDS[kind].get(word.strip().rstrip("."))


class Tokens:
    """The tokens of a cell, which a parser takes one at a time from the left."""

    def __init__(self, cell: str) -> None:
        if len(cell) > MAX_CELL_LENGTH:
            raise ValueError(f"the cell is longer than {MAX_CELL_LENGTH} characters")
        text = cell.upper().strip()
        tokens = []
        position = 0
        while position < len(text):
            if (match := _TOKEN.match(text, position)) is None:
                raise ValueError("a quotation mark is not closed")
            starts_line = "\n" in match["space"]
            if match["quoted"]:
                tokens.append(Token("quoted", match["quoted"][1:-1], starts_line))
            elif mark := match["mark"]:
                tokens.append(Token("mark", _SAME_MARK.get(mark, mark), starts_line))
            else:
                tokens.append(Token("word", match["word"], starts_line))
            position = match.end()
        self._rest = tokens[::-1]  # the next token is last

    def peek(self, ahead: int = 0) -> Token:
        return self._rest[-1 - ahead] if ahead < len(self._rest) else _END

    def take(self) -> Token:
        return self._rest.pop() if self._rest else _END

    def put_back(self, word: str) -> None:
        """Makes a word the next token, where it was found to be only part of the last one."""
        self._rest.append(Token("word", word))

    def take_mark(self, *marks: str) -> str | None:
        """Takes and returns the next token only if it is one of these marks."""
        return self.take().text if self.peek().is_mark(*marks) else None

    def take_state(self, kind: str) -> str | None:
        """Takes a state if one is next, and returns it: CLEAR, 'OCC', (ON), NOT SET, AT DANGER."""
        in_brackets = self.peek().is_mark("(")
        at = int(in_brackets)
        at += self.peek(at).is_word("IS", "ARE")
        negate = self.peek(at).is_mark("NOT")
        at += negate
        at += kind == "signal" and self.peek(at).is_word("AT")
        state = self.peek(at).state(kind)
        if not state or (in_brackets and not self.peek(at + 1).is_mark(")")):
            return None
        del self._rest[len(self._rest) - (at + 1 + in_brackets) :]
        return opposite(kind, state) if negate else state

    def open_bracket(self, depth: int) -> bool:
        """Takes an opening bracket if one is next, and says whether it was."""
        if depth > MAX_BRACKET_DEPTH:
            raise ValueError(f"brackets go deeper than {MAX_BRACKET_DEPTH}")
        return self.take_mark("(") is not None

    def close_bracket(self) -> None:
        if not self.take_mark(")"):
            raise self.expected("AND, OR or a closing bracket")

    def finish(self) -> None:
        """Checks that the whole cell has been taken."""
        if self._rest:
            raise self.expected("AND, OR or the end of the cell")

    def expected(self, what: str) -> "NotationError":
        return NotationError(f"expected {what}, found {self.peek()}")

    def expected_state(self, kind: str) -> "NotationError":
        return self.expected(" or ".join(map(str.upper, STATES[kind])))


class NotationError(ValueError):
    """A cell's words are in no order that can be read, so the user is best shown an example."""
