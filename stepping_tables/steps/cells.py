"""Parses the cells of a stepping table: lists such as `KD, KE & KF CLEAR`, and `when`."""

import re
from dataclasses import dataclass
from typing import Final, Literal

from stepping_tables.findings import quoted
from stepping_tables.names import STATES, berth_name, input_name, opposite, state_word
from stepping_tables.steps.conditions import AllOf, AnyOf, Condition, Test, joined, negated

MAX_CELL_LENGTH: Final = 2000
MAX_BRACKET_DEPTH: Final = 20

_JOINS: Final[dict[str, type[AllOf] | type[AnyOf]]] = {"AND": AllOf, "&": AllOf, "OR": AnyOf}
# A state word as short as ON or OCC is also a likely name for a track circuit.
_LONGEST_STATE_USABLE_AS_NAME: Final = 3
_STATE_WORDS = {state for pair in STATES.values() for state in pair}
_KIND_WORDS = {kind.upper(): kind for kind in STATES} | {"POINT": "points"}

# A bracket that follows a name and holds one word is part of the name: 210B(M), SW6523A(S)(NP).
_NAME_CHARACTER = r"""[^\s,&()'"]"""
_TOKEN = re.compile(
    rf"""\s*(?:
        (?P<quoted>'[^']*'|"[^"]*")
      | (?P<mark>[,&()]|(?:AND|OR|NOT)(?!{_NAME_CHARACTER}))
      | (?P<word>{_NAME_CHARACTER}+(?:\ ?\({_NAME_CHARACTER}+\){_NAME_CHARACTER}*)*)
    )""",
    re.VERBOSE,
)


@dataclass(frozen=True, slots=True)
class _Token:
    """One piece of a cell. A mark is punctuation, or one of AND, OR and NOT."""

    role: Literal["quoted", "mark", "word", "end"]
    text: str

    def __str__(self) -> str:
        return "the end of the cell" if self.role == "end" else quoted(self.text)

    @property
    def is_state(self) -> bool:
        return self.role == "word" and state_word(self.text) in _STATE_WORDS


_END = _Token("end", "")


class _Tokens:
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
            if match["quoted"]:
                tokens.append(_Token("quoted", match["quoted"][1:-1]))
            elif match["mark"]:
                tokens.append(_Token("mark", match["mark"]))
            else:
                tokens.append(_Token("word", match["word"]))
            position = match.end()
        self._rest = [_END, *reversed(tokens)]  # the next token is last

    @property
    def next(self) -> _Token:
        return self._rest[-1]

    def take(self) -> _Token:
        return _END if self.next is _END else self._rest.pop()

    def take_mark(self, *marks: str) -> str | None:
        """Takes and returns the next token only if it is one of these marks."""
        return self.take().text if self.next.role == "mark" and self.next.text in marks else None

    def take_name(self, kind: str) -> str:
        token = self.take()
        if token.role not in ("word", "quoted"):
            raise ValueError(f"expected the name of a {kind}, found {token}")
        return berth_name(token.text) if kind == "berth" else input_name(token.text)

    def take_state(self, kind: str) -> str:
        """Takes a state word, and any NOT before it, and returns the state that is meant."""
        negate = self.take_mark("NOT")
        token = self.take()
        if token.role != "word" or (state := state_word(token.text)) not in STATES[kind]:
            raise ValueError(f"expected {' or '.join(map(str.upper, STATES[kind]))}, found {token}")
        return opposite(kind, state) if negate else state

    def open_bracket(self, depth: int) -> bool:
        """Takes an opening bracket if one is next, and says whether it was."""
        if depth > MAX_BRACKET_DEPTH:
            raise ValueError(f"brackets go deeper than {MAX_BRACKET_DEPTH}")
        return self.take_mark("(") is not None

    def close_bracket(self) -> None:
        if not self.take_mark(")"):
            raise ValueError(f"expected AND, OR or a closing bracket, found {self.next}")

    def finish(self) -> None:
        """Checks that the whole cell has been taken."""
        if self.next is not _END:
            raise ValueError(f"expected AND, OR or the end of the cell, found {self.next}")


def parse_list(kind: str, cell: str) -> Condition:
    """Parses a `track`, `route` or `signal` cell, or raises ValueError with the cause."""
    tokens = _Tokens(cell)
    condition = _list(tokens, kind, depth=0)
    tokens.finish()
    return _with_state(condition, STATES[kind][0])


def _list(tokens: _Tokens, kind: str, depth: int) -> Condition:
    """Parses names up to a closing bracket or the end of the cell.

    A state word covers the names before it that have none. Any after the last state word are left
    with an empty state, for the caller to fill in.
    """
    items: list[Condition] = []
    joins: set[type[AllOf] | type[AnyOf]] = set()
    while True:
        if tokens.open_bracket(depth):
            items.append(_list(tokens, kind, depth + 1))
            tokens.close_bracket()
        elif tokens.next.is_state and len(tokens.next.text) > _LONGEST_STATE_USABLE_AS_NAME:
            raise ValueError(f"expected the name of a {kind} before {tokens.next}")
        else:
            items.append(Test(kind, tokens.take_name(kind), state=""))
        if tokens.next.is_state or tokens.next == _Token("mark", "NOT"):
            state = tokens.take_state(kind)
            items = [_with_state(item, state) for item in items]
        comma = tokens.take_mark(",")
        if join := tokens.take_mark(*_JOINS):
            joins.add(_JOINS[join])
        elif not comma:
            break
    if len(items) == 1:
        return items[0]
    if not joins:
        raise ValueError("a list needs OR, AND or & to say whether any or all are meant")
    if len(joins) > 1:
        raise ValueError("a list with both AND and OR needs brackets")
    return joined(joins.pop(), items)


def _with_state(condition: Condition, state: str) -> Condition:
    """Gives `state` to each name that has none yet."""
    if isinstance(condition, Test):
        return Test(condition.kind, condition.name, condition.state or state)
    return type(condition)(tuple(_with_state(part, state) for part in condition.parts))


def parse_when(cell: str) -> Condition:
    """Parses a `when` cell, or raises ValueError with the cause.

    NOT binds tightest, then AND, then OR.
    """
    tokens = _Tokens(cell)
    condition = _alternatives(tokens, depth=0)
    tokens.finish()
    return condition


def _alternatives(tokens: _Tokens, depth: int) -> Condition:
    """Parses factors joined by AND and OR."""
    alternatives = []
    while True:
        factors = [_factor(tokens, depth)]
        while tokens.take_mark("AND", "&"):
            factors.append(_factor(tokens, depth))
        alternatives.append(joined(AllOf, factors))
        if not tokens.take_mark("OR"):
            return joined(AnyOf, alternatives)


def _factor(tokens: _Tokens, depth: int) -> Condition:
    """Parses one test or one pair of brackets, with any NOTs before it."""
    negate = False
    while tokens.take_mark("NOT"):
        negate = not negate
    condition: Condition
    if tokens.open_bracket(depth):
        condition = _alternatives(tokens, depth + 1)
        tokens.close_bracket()
    else:
        token = tokens.take()
        if (kind := _KIND_WORDS.get(token.text)) is None:
            raise ValueError(f"expected TRACK, ROUTE, SIGNAL, POINTS or BERTH, found {token}")
        condition = Test(kind, tokens.take_name(kind), tokens.take_state(kind))
    return negated(condition) if negate else condition
