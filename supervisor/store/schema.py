"""The tables as they stand after the last migration."""

from sqlalchemy import Boolean, Column, Float, Index, Integer, MetaData, Table, Text, text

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
    Column("active", Boolean, nullable=False),
    Column("document", Text, nullable=False),
    Index("samples_by_state", "state"),
    Index("samples_by_type", "type"),
    Index("samples_active", "active", sqlite_where=text("active = 1")),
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
    Column("digest", Text, primary_key=True),
    Column("name", Text, nullable=False),
    Column("role", Text, nullable=False),
    Column("created_at", Text, nullable=False),
    Column("revoked_at", Text),
)
