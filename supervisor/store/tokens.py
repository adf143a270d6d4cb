"""Access tokens. Only their digests are kept, so a copy of the database gives no access."""

import hashlib
import secrets
from dataclasses import dataclass
from datetime import UTC, datetime

from sqlalchemy import Connection, insert, select

from supervisor.errors import InputError
from supervisor.roles import Role
from supervisor.state.admin_events import TokenCreated
from supervisor.state.event import SUPERVISOR, Entry, Stamp
from supervisor.store import log, schema
from supervisor.store.state import load_cell_time

_VALID = select(schema.tokens.c.name, schema.tokens.c.role).where(
    schema.tokens.c.revoked_at.is_(None)
)


@dataclass(frozen=True, slots=True)
class Bearer:
    name: str
    role: Role


def create_token(connection: Connection, name: str, role: Role, actor: str) -> str:
    """Several may share a name, so that a new one can be put in place before the old one goes."""
    if not 0 < len(name) <= 64 or not name.isprintable() or name == SUPERVISOR:
        raise InputError(f"a token's name is 1 to 64 printable characters, and not {SUPERVISOR!r}")
    token = f"a465_{secrets.token_urlsafe(32)}"
    stamp = Stamp(load_cell_time(connection, 1), datetime.now(UTC), actor)
    row = {"digest": _digest(token), "name": name, "role": role, "created_at": stamp.at.isoformat()}
    connection.execute(insert(schema.tokens), row)
    log.append(connection, [Entry(stamp, TokenCreated(name, role))])
    return token


def bearer_of(connection: Connection, token: str) -> Bearer | None:
    row = connection.execute(_VALID.where(schema.tokens.c.digest == _digest(token))).first()
    return Bearer(row.name, Role(row.role)) if row else None


def _digest(token: str) -> str:
    """A token is 256 random bits, so a fast hash with no salt is enough."""
    return hashlib.sha256(token.encode()).hexdigest()
