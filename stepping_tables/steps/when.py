"""Parses a `when` cell: tests of any kind, joined by NOT, AND and OR, the tightest first."""

from typing import Final

from stepping_tables.steps.conditions import AllOf, AnyOf, Condition, Test, joined, negated
from stepping_tables.steps.spellings import IsKnown, is_lie, take_kind_words, take_names
from stepping_tables.steps.tokens import Tokens

# The words that bring in a condition, as in `KE w 31R`.
WHEN_WORDS: Final = ("W", "WHEN", "WITH", "IF")


def parse_when(cell: str, is_known: IsKnown = lambda key: False) -> Condition:
    """Parses the cell, or raises ValueError with the cause."""
    tokens = Tokens(cell)
    if tokens.peek().is_word(*WHEN_WORDS) and not is_lie(tokens):
        tokens.take()
    condition = _alternatives(tokens, is_known, depth=0)
    tokens.finish()
    return condition


def _alternatives(tokens: Tokens, is_known: IsKnown, depth: int) -> Condition:
    """Parses factors joined by AND and OR. A comma is an AND, as is the space in `21N 22R`."""
    alternatives = []
    has_comma = False
    while True:
        factors = [take_factor(tokens, is_known, depth)]
        while True:
            has_comma |= (comma := tokens.take_mark(",") is not None)
            follows_on = is_lie(tokens) and not tokens.peek().starts_line
            if not (tokens.take_mark("AND") or comma or follows_on):
                break
            factors.append(take_factor(tokens, is_known, depth))
        alternatives.append(joined(AllOf, factors))
        if not tokens.take_mark("OR"):
            break
    if has_comma and alternatives[1:]:
        raise ValueError("a list with both commas and OR needs brackets")
    return joined(AnyOf, alternatives)


def take_factor(tokens: Tokens, is_known: IsKnown, depth: int) -> Condition:
    """Parses one test or one pair of brackets, with any NOTs before it."""
    negate = False
    while tokens.take_mark("NOT"):
        negate = not negate
    if tokens.open_bracket(depth):
        condition = _alternatives(tokens, is_known, depth + 1)
        tokens.close_bracket()
    else:
        kind = _take_kind(tokens)
        take_kind_words(tokens, kind)
        names = take_names(tokens, kind, is_known)
        if not (state := tokens.take_state(kind)):
            raise tokens.expected_state(kind)
        condition = in_state(kind, names, state)
    return negated(condition) if negate else condition


def in_state(kind: str, names: list[str], state: str) -> Condition:
    """Tests what one word names. 210A(M/C) is set if either is, and unset if both are."""
    return joined(AllOf if state == "unset" else AnyOf, (Test(kind, n, state) for n in names))


def _take_kind(tokens: Tokens) -> str:
    """Takes the word that says what is tested. With none, a word after the name may show it."""
    word, after = tokens.peek(), tokens.peek(1)
    if word.kind:
        tokens.take()
        return word.kind
    if word.text == "NO.":
        tokens.take()
        word, after = tokens.peek(), tokens.peek(1)
    if word.is_text and after.kind and not is_lie(tokens):
        return after.kind
    # Both a track and a berth can be clear.
    for kind, words in (("track", "OCCUPIED OCC"), ("route", "SET UNSET"), ("signal", "OFF ON")):
        if word.is_text and after.is_word(*words.split()):
            return kind
    if is_lie(tokens):
        return "points"
    raise tokens.expected("TRACK, ROUTE, SIGNAL, POINTS or BERTH")
