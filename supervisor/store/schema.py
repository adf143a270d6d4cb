"""The tables as they stand after the last migration."""

from sqlalchemy import JSON, Boolean, Column, Float, Index, Integer, MetaData, Table, Text, text

metadata = MetaData()

# One row: the state of the cell without its samples, and the clocks when it was written.
cell = Table(
    "cell",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("document", Text, nullable=False),
    Column("clocks", Text, nullable=False),
)

# `document` is the whole sample as JSON. The other columns repeat what is searched for.
samples = Table(
    "samples",
    metadata,
    Column("number", Integer, primary_key=True),
    Column("id", Text, nullable=False, unique=True),
    Column("type", Text, nullable=False),
    Column("state", Text, nullable=False),
    Column("urgency", Integer, nullable=False),
    Column("dated", Float, nullable=False),
    Column("words", Text, nullable=False),
    Column("active", Boolean, nullable=False),
    Column("document", Text, nullable=False),
    Column("in_lane", Integer),
    # A search reads one of these instead of the table, which its documents make far larger.
    Index("samples_in_order", "number", "state", "type", "urgency", "dated", "words"),
    Index("samples_by_state", "state", "number", "type", "urgency", "dated", "words"),
    Index("samples_active", "active", sqlite_where=text("active = 1")),
    Index("samples_in_lanes", "in_lane", "dated", sqlite_where=text("in_lane IS NOT NULL")),
)

events = Table(
    "events",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("type", Text, nullable=False),
    Column("at", Text, nullable=False),
    Column("time", Float, nullable=False),
    Column("actor", Text, nullable=False),
    Column("data", Text, nullable=False),
)

sample_types = Table(
    "sample_types",
    metadata,
    Column("code", Text, primary_key=True),
    Column("retired", Boolean, nullable=False),
    Column("document", Text, nullable=False),
)

tokens = Table(
    "tokens",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("digest", Text, nullable=False, unique=True),
    Column("name", Text, nullable=False),
    Column("role", Text, nullable=False),
    Column("created_at", Text, nullable=False),
    Column("revoked_at", Text),
)

# `cursor` is the last event that was delivered or passed over.
webhooks = Table(
    "webhooks",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("url", Text, nullable=False),
    Column("secret", Text, nullable=False),
    Column("types", JSON, nullable=False),
    Column("created_at", Text, nullable=False),
    Column("cursor", Integer, nullable=False),
    Column("disabled_at", Text),
    sqlite_autoincrement=True,
)

# For reports: each ended run as figures, by the number that its sample had.
# Times are seconds since 1970.
runs = Table(
    "runs",
    metadata,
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
    Index("runs_by_end", "ended"),
    sqlite_with_rowid=False,
)

# Their moves: the time of the pick-up, and the seconds carried, held at the target and worked on.
run_moves = Table(
    "run_moves",
    metadata,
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

past_faults = Table(
    "past_faults",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("kind", Text, nullable=False),
    Column("subject", Text, nullable=False),
    Column("raised", Float, nullable=False),
    Column("cleared", Float, nullable=False),
)
