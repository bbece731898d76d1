"""The register's indexes, outputs' places, and archives."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def _texts(*names: str) -> list[sa.Column[str]]:
    return [sa.Column(name, sa.Text, nullable=False) for name in names]


def _key(name: str) -> sa.Column[int]:
    return sa.Column(name, sa.BigInteger, primary_key=True, autoincrement=False)


def _area() -> sa.Column[str]:
    return sa.Column("area", sa.String(16), primary_key=True)


def _number(name: str) -> sa.Column[int]:
    return sa.Column(name, sa.BigInteger, nullable=False)


def upgrade() -> None:
    op.add_column("journal", sa.Column("train", sa.BigInteger))
    has_train = sa.text("train IS NOT NULL")
    op.create_index(
        "journal_by_train",
        "journal",
        ["area", "train", "seq"],
        sqlite_where=has_train,
        postgresql_where=has_train,
    )
    op.create_table(
        "reports",
        _area(),
        _key("seq"),
        _key("number"),
        _number("time"),
        *_texts("description", "location", "name", "outputs", "record"),
    )
    op.create_index("reports_by_time", "reports", ["area", "time"])
    op.create_table(
        "namings",
        _area(),
        _key("seq"),
        _key("number"),
        _number("time"),
        _number("train"),
        *_texts("description"),
    )
    op.create_index("namings_by_description", "namings", ["area", "description", "time"])
    op.create_table(
        "areas",
        sa.Column("id", sa.String(16), primary_key=True),
        *_texts("name", "zone", "distances"),
    )
    op.create_table(
        "cursors",
        _area(),
        sa.Column("name", sa.Text, primary_key=True),
        _number("seq"),
        _number("number"),
    )
    op.create_table(
        "archives",
        _area(),
        sa.Column("day", sa.Date, nullable=False),
        _key("first_seq"),
        _number("last_seq"),
        *_texts("file", "sha256", "last_hash"),
    )
