"""Reads columns that may be damaged, so that the damage can be named and the rest still read.

A driver gives up on a whole query at one byte that is not UTF-8, and SQLite lets any column hold
any type. Read through here, a value always has its column's type, and a sound one is unchanged.
"""

from datetime import datetime
from typing import Any, Final

import sqlalchemy as sa
from sqlalchemy.ext.compiler import compiles
from sqlalchemy.sql.compiler import SQLCompiler
from sqlalchemy.sql.functions import FunctionElement
from sqlalchemy.types import TypeDecorator

from db.tables import Instant, time_of

# No entry's number is higher. In SQLite, text and blobs sort above it.
MAX_SEQ: Final = 2**62


def text_of(stored: bytes | None) -> str:
    """Decodes stored text, spelling out any byte that neither kind of database could store."""
    return str(stored or b"", "utf-8", "backslashreplace").replace("\0", "\\x00")


class _FoundText(TypeDecorator[str]):
    impl = sa.types.NullType
    cache_ok = True

    def process_result_value(self, value: bytes | None, dialect: sa.Dialect) -> str:
        return text_of(value)


class _FoundInstant(TypeDecorator[datetime]):
    impl = sa.BigInteger
    cache_ok = True

    def process_result_value(self, value: int | None, dialect: sa.Dialect) -> datetime | None:
        return None if value is None else time_of(value)


class _Bytes(FunctionElement[str]):
    """A text's bytes, which neither the database nor the driver checks."""

    type = _FoundText()
    inherit_cache = True


@compiles(_Bytes, "sqlite")
def _bytes_in_sqlite(element: _Bytes, compiler: SQLCompiler, **options: Any) -> str:
    return f"CAST({compiler.process(element.clauses, **options)} AS BLOB)"


@compiles(_Bytes, "postgresql")
def _bytes_in_postgresql(element: _Bytes, compiler: SQLCompiler, **options: Any) -> str:
    return f"textsend({compiler.process(element.clauses, **options)})"


def as_found(column: sa.ColumnElement[Any]) -> sa.ColumnElement[Any]:
    """Returns what to select in place of a column that may be damaged."""
    if isinstance(column.type, sa.String):
        return _Bytes(column)
    if isinstance(column.type, Instant | sa.Integer):
        number: sa.ColumnElement[Any] = sa.cast(column, sa.BigInteger)
        if not getattr(column, "nullable", True):
            number = sa.func.coalesce(number, sa.literal_column("0"))
        is_time = isinstance(column.type, Instant)
        return sa.type_coerce(number, _FoundInstant if is_time else sa.BigInteger).label(None)
    return column
