"""The first schema."""

from alembic import op
from sqlalchemy import JSON, Boolean, Column, Float, Integer, Text, text

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.execute(f"PRAGMA application_id = {0xA465}")
    op.create_table(
        "cell",
        Column("id", Integer, primary_key=True),
        Column("document", Text, nullable=False),
        Column("clocks", Text, nullable=False),
    )
    op.create_table(
        "samples",
        Column("number", Integer, primary_key=True),
        Column("id", Text, nullable=False, unique=True),
        Column("type", Text, nullable=False),
        Column("state", Text, nullable=False),
        Column("urgency", Integer, nullable=False),
        Column("dated", Float, nullable=False),
        Column("words", Text, nullable=False),
        Column("active", Boolean, nullable=False),
        Column("document", Text, nullable=False),
    )
    searched = ["type", "urgency", "dated", "words"]
    op.create_index("samples_in_order", "samples", ["number", "state", *searched])
    op.create_index("samples_by_state", "samples", ["state", "number", *searched])
    op.create_index("samples_active", "samples", ["active"], sqlite_where=text("active = 1"))
    op.create_table(
        "events",
        Column("id", Integer, primary_key=True),
        Column("type", Text, nullable=False),
        Column("at", Text, nullable=False),
        Column("time", Float, nullable=False),
        Column("actor", Text, nullable=False),
        Column("data", Text, nullable=False),
    )
    op.create_table(
        "sample_types",
        Column("code", Text, primary_key=True),
        Column("retired", Boolean, nullable=False),
        Column("document", Text, nullable=False),
    )
    op.create_table(
        "tokens",
        Column("id", Integer, primary_key=True),
        Column("digest", Text, nullable=False, unique=True),
        Column("name", Text, nullable=False),
        Column("role", Text, nullable=False),
        Column("created_at", Text, nullable=False),
        Column("revoked_at", Text),
    )
    op.create_table(
        "webhooks",
        Column("id", Integer, primary_key=True),
        Column("url", Text, nullable=False),
        Column("secret", Text, nullable=False),
        Column("types", JSON, nullable=False),
        Column("created_at", Text, nullable=False),
        Column("cursor", Integer, nullable=False),
        sqlite_autoincrement=True,
    )
