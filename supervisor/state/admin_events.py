"""Changes outside the state of the cell, which the log records with who made them."""

from dataclasses import dataclass

from supervisor.state.event import Event


@dataclass(frozen=True)
class TypesSaved(Event):
    codes: tuple[str, ...]


@dataclass(frozen=True)
class TypeRetired(Event):
    code: str


@dataclass(frozen=True)
class TokenCreated(Event):
    id: int
    token: str
    """Its name."""
    role: str


@dataclass(frozen=True)
class TokenRevoked(Event):
    id: int
    token: str


@dataclass(frozen=True)
class WebhookAdded(Event):
    id: int
    host: str


@dataclass(frozen=True)
class WebhookRemoved(Event):
    id: int


@dataclass(frozen=True)
class DatabaseRestored(Event):
    backup: str
