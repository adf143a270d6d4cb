"""A webhook whose receiver has answered 410 is kept, and gets nothing."""

from alembic import op
from sqlalchemy import Column, Text

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("webhooks", Column("disabled_at", Text))
