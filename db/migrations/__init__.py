"""Alembic's migrations, which `db.database` applies when it opens an older database."""
