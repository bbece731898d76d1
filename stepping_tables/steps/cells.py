"""Parses the cells that list inputs of one kind, such as `KD, KE & KF CLEAR` or `KE w 31R`."""

import re
from dataclasses import dataclass, replace
from itertools import product
from typing import Final, NamedTuple

from stepping_tables.names import STATES
from stepping_tables.steps.conditions import AllOf, AnyOf, Condition, Test, joined, tests_in
from stepping_tables.steps.spellings import (
    IsKnown,
    is_lie,
    is_lone_class,
    signal_of,
    take_kind_words,
    take_names,
)
from stepping_tables.steps.tokens import NotationError, Tokens
from stepping_tables.steps.when import WHEN_WORDS, in_state, take_factor

# A list whose names count only when other inputs are right has a case for each of their states.
MAX_INPUTS_AFTER_W: Final = 4

_Join = type[AllOf] | type[AnyOf]
_JOINS: Final[dict[str, _Join]] = {"AND": AllOf, "OR": AnyOf}


class Case(NamedTuple):
    """What a list tests, and when it does. Only a list with a `w` in it has several, or a when."""

    condition: Condition
    when: Condition | None = None


@dataclass(frozen=True, slots=True)
class _Item:
    """One word's names, or a list of items."""

    names: tuple[str, ...] = ()
    state: str = ""  # of the names; empty until a state word covers them
    join: _Join = AnyOf
    items: tuple["_Item", ...] = ()
    when: Condition | None = None  # it counts only while this holds

    def in_state(self, state: str) -> "_Item":
        """Gives `state` to each name that has none yet."""
        items = tuple(item.in_state(state) for item in self.items)
        return replace(self, state=self.state or state, items=items)

    def with_all_inside(self) -> list["_Item"]:
        return [self, *(inner for item in self.items for inner in item.with_all_inside())]


def parse_list(
    kind: str, cell: str, is_known: IsKnown = lambda key: False, state: str = ""
) -> list[Case]:
    """Parses a `track`, `route`, `signal` or `points` cell, or raises ValueError with the cause.

    `state` is what a bare name means, if the column's heading says. No two cases hold at once.
    """
    tokens = Tokens(cell)
    whole = _ListParser(tokens, kind, is_known, state).take_list(depth=0)
    tokens.finish()
    if kind != "points":
        state = state or STATES[kind][0]
    whole = whole.in_state(state)
    if bare := [item for item in whole.with_all_inside() if item.names and not item.state]:
        raise NotationError(f"points {bare[0].names[0]} need N or R")
    return _cases(kind, whole)


def names_listed(kind: str, cell: str) -> list[str]:
    """The names that `parse_list` finds in a cell, whatever their states."""
    cases = parse_list(kind, cell, state=STATES[kind][0])
    return [test.name for case in cases for test in tests_in(case.condition)]


class _ListParser:
    """Parses names of one kind, with their states and the words that join them."""

    def __init__(self, tokens: Tokens, kind: str, is_known: IsKnown, state: str) -> None:
        self._tokens = tokens
        self._kind = kind
        self._is_known = is_known
        self._state = state
        # As in a control table, points and tracks that are to be clear are all needed.
        self._needs_all = kind == "points" or state == "clear"
        self._last_name = ""

    def take_list(self, depth: int) -> _Item:
        """Parses up to a closing bracket or the end. A state covers the names before it."""
        tokens = self._tokens
        items: list[_Item] = []
        partings: set[str] = set()
        while True:
            items.append(self._take_item(depth))
            state = tokens.take_state(self._kind)
            in_brackets = tokens.peek().is_mark("(")
            if when := self._take_when(depth):
                if items[-1].when:
                    items[-1] = _Item(items=(items[-1],))
                items[-1] = replace(items[-1], when=when)
                state = state or tokens.take_state(self._kind)
            if state:
                items = [item.in_state(state) for item in items]
            if not (parting := self._take_parting()):
                break
            partings.add(parting)
            if parting == "AND":
                self._last_name = ""  # two routes from one signal are never set together
        if len(items) == 1:
            return items[0]
        join = self._join(partings, items)
        is_for_last = (in_brackets and join is AllOf) or any(item.when for item in items[:-1])
        if when and not is_for_last:
            raise ValueError("use brackets to show whether the w is for one name or for them all")
        return _Item(join=join, items=tuple(items))

    def _take_item(self, depth: int) -> _Item:
        tokens = self._tokens
        take_kind_words(tokens, self._kind)
        if not (self._kind == "route" and is_lone_class(tokens)) and tokens.open_bracket(depth):
            item = self.take_list(depth + 1)
            tokens.close_bracket()
            return item
        names = take_names(tokens, self._kind, self._is_known, self._last_name)
        self._last_name = names[-1]
        return _Item(tuple(names))

    def _take_when(self, depth: int) -> Condition | None:
        """Takes the `w 31R` of `KE w 31R`, in brackets or not, with any more points after it."""
        tokens = self._tokens
        word = tokens.peek(1) if tokens.peek().is_mark("(") else tokens.peek()
        run_on = word.role == "word" and re.fullmatch(r"W ?(\d+[A-Z]?[NR]|\(.+\))", word.text)
        if not (run_on or word.is_word(*WHEN_WORDS)):
            return None
        in_brackets = tokens.open_bracket(depth)
        tokens.take()
        if run_on:
            tokens.put_back(run_on[1].strip("()"))
        factors = [take_factor(tokens, self._is_known, depth)]
        joins = set()
        while True:
            mark = tokens.peek().text if tokens.peek().is_mark(",", *_JOINS) else ""
            # In `KE w 31R OR 32N w 33R`, 32N can only be the next of the list.
            is_next_name = tokens.peek(bool(mark) + 1).is_word(*WHEN_WORDS)
            if is_next_name or not is_lie(tokens, ahead=bool(mark)):
                break
            tokens.take_mark(mark)
            joins.add(_JOINS.get(mark, AllOf))
            factors.append(take_factor(tokens, self._is_known, depth))
        if len(joins) > 1:
            raise ValueError("a list with both AND and OR needs brackets")
        if in_brackets:
            tokens.close_bracket()
        return joined(joins.pop() if joins else AllOf, factors)

    def _take_parting(self) -> str | None:
        """Takes what parts one item from the next: a mark, a line break or a space."""
        tokens = self._tokens
        comma = tokens.take_mark(",", "/")
        if mark := tokens.take_mark(*_JOINS) or comma:
            return mark
        after = tokens.peek()
        if after.role == "word" and (run_on := re.fullmatch(r"(AND|OR)(\d.*)", after.text)):
            tokens.take()
            tokens.put_back(run_on[2])
            return run_on[1]
        if not (after.is_text or after.is_mark("(", "NOT")):
            return None
        is_some_state = after.is_mark("NOT") or any(
            after.is_word(state.upper()) for pair in STATES.values() for state in pair
        )
        if after.starts_line and not after.is_mark("NOT"):
            return "\n"
        if is_some_state:
            tokens.take_mark("NOT")
            raise tokens.expected_state(self._kind)
        return " " if self._needs_all else None

    def _join(self, partings: set[str], items: list[_Item]) -> _Join:
        """Says whether any or all of a list are meant, or raises ValueError if that is in doubt."""
        joins = {_JOINS[parting] for parting in partings if parting in _JOINS}
        named = [inner for item in items for inner in item.with_all_inside() if inner.names]
        signals = {signal_of(name) for item in named for name in item.names}
        is_released = any(item.state in ("clear", "unset") for item in named)
        if self._needs_all:
            is_plain = "/" not in partings and ("\n" not in partings or bool(self._state))
            joins |= {AllOf} if partings - _JOINS.keys() else set()
        else:
            is_plain = "\n" not in partings or not is_released
            # Only one route from a signal can be set.
            is_choice = self._kind == "route" and len(signals - {None}) == len(signals) == 1
            if "\n" in partings or (not joins and is_choice and not is_released):
                joins.add(AnyOf)
            # Nobody waits for just one of several tracks to clear without saying so.
            others = [item for item in named if item.state != "clear"]
            if partings == {","} and self._kind == "track" and len(others) < 2:
                joins.add(AllOf)
            is_plain &= "/" not in partings or is_choice
        if not (joins and is_plain):
            raise ValueError("a list needs OR, AND or & to say whether any or all are meant")
        if len(joins) > 1:
            raise ValueError("a list with both AND and OR needs brackets")
        return joins.pop()


def _cases(kind: str, whole: _Item) -> list[Case]:
    """Sets each `w` apart from the names, so that a change of the points is never a trigger."""
    inside = [item.when for item in whole.with_all_inside()[1:]]
    inputs = list(dict.fromkeys((t.kind, t.name) for when in inside for t in tests_in(when)))
    if len(inputs) > MAX_INPUTS_AFTER_W:
        raise ValueError(f"its w parts test more than {MAX_INPUTS_AFTER_W} inputs: split the row")
    cases = []
    for states in product(*(STATES[input_kind] for input_kind, _ in inputs)):
        facts = [Test(*each, state) for each, state in zip(inputs, states, strict=True)]
        if condition := _condition(kind, replace(whole, when=None), facts):
            when = [*facts, *filter(None, [whole.when])]
            cases.append(Case(condition, joined(AllOf, when) if when else None))
    if not cases:
        raise ValueError("what follows its w can never hold")
    return cases


def _condition(kind: str, item: _Item, facts: list[Test]) -> Condition | None:
    """What an item tests while `facts` hold, or None if it does not count then."""
    if item.when and not _holds(item.when, facts):
        return None
    if item.names:
        return in_state(kind, list(item.names), item.state)
    parts = list(filter(None, (_condition(kind, inner, facts) for inner in item.items)))
    return joined(item.join, parts) if parts else None


def _holds(condition: Condition, facts: list[Test]) -> bool:
    if isinstance(condition, Test):
        return condition in facts
    results = (_holds(part, facts) for part in condition.parts)
    return all(results) if isinstance(condition, AllOf) else any(results)
