"""A bottle is in its lane until it is collected. Those that ended before count as taken."""

from alembic import op
from sqlalchemy import Column, Integer, text

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("samples", Column("in_lane", Integer))
    listed = text("in_lane IS NOT NULL")
    op.create_index("samples_in_lanes", "samples", ["in_lane", "dated"], sqlite_where=listed)
