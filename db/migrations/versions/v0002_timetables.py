"""Timetables."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def _texts(*names: str, key: bool = False) -> list[sa.Column[str]]:
    return [sa.Column(name, sa.Text, primary_key=key, nullable=False) for name in names]


def upgrade() -> None:
    op.create_table(
        "schedules",
        *_texts("family", "uid", key=True),
        sa.Column("start", sa.Date, primary_key=True),
        *_texts("stp", key=True),
        sa.Column("end", sa.Date, nullable=False),
        sa.Column("is_train", sa.Boolean, nullable=False),
        *_texts("source", "days", "description", "category", "operator", "zone", "form"),
        *_texts("exceptions", "stops"),
    )
    op.create_table(
        "associations",
        *_texts("family", "main", "other", key=True),
        sa.Column("start", sa.Date, primary_key=True),
        *_texts("location", "stp", key=True),
        sa.Column("end", sa.Date, nullable=False),
        sa.Column("days_later", sa.Integer, nullable=False),
        *_texts("source", "days", "kind"),
    )
    op.create_table("locations", *_texts("code", key=True), *_texts("name", "stanox"))
    op.create_table(
        "timetable_imports",
        sa.Column("number", sa.Integer, primary_key=True, autoincrement=False),
        sa.Column("time", sa.BigInteger, nullable=False),
        sa.Column("full", sa.Boolean, nullable=False),
        *_texts("file", "digest", "source", "reference"),
    )
