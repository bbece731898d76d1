"""The journal and its snapshots."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "journal",
        sa.Column("area", sa.String(16), primary_key=True),
        sa.Column("seq", sa.BigInteger, primary_key=True, autoincrement=False),
        sa.Column("time", sa.BigInteger, nullable=False),
        sa.Column("origin", sa.Text, nullable=False),
        sa.Column("input", sa.Text, nullable=False),
        sa.Column("records", sa.Text, nullable=False),
        sa.Column("hash", sa.Text, nullable=False),
        sa.Column("notable", sa.Boolean, nullable=False),
    )
    op.create_index("journal_by_time", "journal", ["area", "time"])
    notable = sa.text("notable")
    op.create_index(
        "journal_notable",
        "journal",
        ["area", "seq"],
        sqlite_where=notable,
        postgresql_where=notable,
    )
    op.create_table(
        "snapshots",
        sa.Column("area", sa.String(16), primary_key=True),
        sa.Column("seq", sa.BigInteger, primary_key=True, autoincrement=False),
        sa.Column("memory", sa.Text, nullable=False),
        sa.Column("crc", sa.BigInteger, nullable=False),
    )
