"""What reports are made from. The supervisor fills in the samples that have already ended."""

from alembic import op
from sqlalchemy import Boolean, Column, Float, Integer, Text

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "runs",
        Column("number", Integer, primary_key=True),
        Column("state", Text, nullable=False),
        Column("urgency", Integer, nullable=False),
        Column("production_unit", Text, nullable=False),
        Column("late", Boolean, nullable=False),
        Column("simulated", Boolean, nullable=False),
        Column("registered", Float, nullable=False),
        Column("started", Float),
        Column("ended", Float, nullable=False),
        Column("open_waits", Integer, nullable=False),
        Column("open_wait_total", Float, nullable=False),
        Column("open_wait_max", Float, nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_index("runs_by_end", "runs", ["ended"])
    op.create_table(
        "run_moves",
        Column("number", Integer, primary_key=True),
        Column("step", Integer, primary_key=True),
        Column("source", Text, nullable=False),
        Column("target", Text, nullable=False),
        Column("picked", Float, nullable=False),
        Column("carried", Float, nullable=False),
        Column("held", Float, nullable=False),
        Column("worked", Float, nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "past_faults",
        Column("id", Integer, primary_key=True),
        Column("kind", Text, nullable=False),
        Column("subject", Text, nullable=False),
        Column("raised", Float, nullable=False),
        Column("cleared", Float, nullable=False),
    )
