"""Chooses between the columns of a sheet that has two headings for one thing."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from stepping_tables.files.headings import NOTES, Columns, Heading


def outranked(headings: Sequence[Heading], columns: Columns, names: Collection[str]) -> list[str]:
    """The headings that mean one of `names`, where the sheet has a better heading for that too.

    A column's own name is best, and then its other headings in the order that they are listed. So
    an `id` column holds the names only if there is no `name` column.
    """
    losers = []
    for name in names:
        if len(rivals := {text for text, meant in headings if meant == name}) < 2:
            continue
        ranking = [name, *(other for other, it in columns.other_headings.items() if it == name)]
        best: set[str] = set()
        for heading in ranking:
            only_this = Columns((heading,))
            best = best or {text for text in rivals if only_this.column_for(text) == heading}
        losers += sorted(rivals - best) if best else []
    return losers


def with_notes(columns: Columns, headings: Sequence[str]) -> Columns:
    """The same columns, but with these headings taken to be for notes."""
    others = {text: name for text, name in columns.other_headings.items() if text not in headings}
    return replace(columns, other_headings=others | dict.fromkeys(headings, NOTES))
