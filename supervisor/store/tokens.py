"""Access tokens. Only their digests are kept, so a copy of the database gives no access."""

import hashlib
import secrets
from dataclasses import dataclass
from datetime import UTC, datetime

from sqlalchemy import Connection, Row, bindparam, insert, select, update

from supervisor.errors import InputError, NotFoundError
from supervisor.roles import Role
from supervisor.state.admin_events import TokenCreated, TokenRevoked
from supervisor.state.event import SUPERVISOR
from supervisor.store import log, schema

TRUST_SECONDS = 0.25
"""How long a supervisor goes on trusting a token that it has looked up.

Whoever revokes one waits this long before saying so, and by then every process refuses it.
"""

_COLUMNS = schema.tokens.c
_VALID = select(schema.tokens).where(
    _COLUMNS.digest == bindparam("digest"), _COLUMNS.revoked_at.is_(None)
)


@dataclass(frozen=True, slots=True)
class Bearer:
    """All that is known of a token, but for the token itself."""

    id: int
    name: str
    role: Role
    created_at: datetime
    revoked_at: datetime | None


def create_token(connection: Connection, name: str, role: Role, actor: str) -> str:
    """Several may share a name, so that a new one can be put in place before the old one goes."""
    if not 0 < len(name) <= 64 or not name.isprintable() or name != name.strip():
        raise InputError("a token's name is 1 to 64 printable characters, with no blank at an end")
    if name in (SUPERVISOR, log.COMMAND_LINE):
        raise InputError(f"a token cannot be named {name!r}: the event log uses that name itself")
    token = f"a465_{secrets.token_urlsafe(32)}"
    row = {"digest": _digest(token), "name": name, "role": role, "created_at": _now()}
    number = connection.execute(insert(schema.tokens), row).lastrowid
    log.note(connection, TokenCreated(number, name, role), actor)
    return token


def revoke_token(connection: Connection, number: int, actor: str) -> Bearer:
    """Doing it twice changes nothing."""
    this = _COLUMNS.id == number
    revoking = update(schema.tokens).where(this, _COLUMNS.revoked_at.is_(None))
    changed = connection.execute(revoking.values(revoked_at=_now())).rowcount
    row = connection.execute(select(schema.tokens).where(this)).first()
    if row is None:
        raise NotFoundError(f"there is no token {number}")
    if changed:
        log.note(connection, TokenRevoked(number, row.name), actor)
    return _bearer(row)


def list_tokens(connection: Connection) -> list[Bearer]:
    return [*map(_bearer, connection.execute(select(schema.tokens).order_by(_COLUMNS.id)))]


def bearer_of(connection: Connection, token: str) -> Bearer | None:
    row = connection.execute(_VALID, {"digest": _digest(token)}).first()
    return _bearer(row) if row else None


def _bearer(row: Row[*tuple[object, ...]]) -> Bearer:
    revoked = datetime.fromisoformat(row.revoked_at) if row.revoked_at else None
    return Bearer(row.id, row.name, Role(row.role), datetime.fromisoformat(row.created_at), revoked)


def _now() -> str:
    return datetime.now(UTC).isoformat(timespec="seconds")


def _digest(token: str) -> str:
    """A token is 256 random bits, so a fast hash with no salt is enough."""
    return hashlib.sha256(token.encode()).hexdigest()
