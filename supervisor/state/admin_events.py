"""Changes outside the state of the cell, which the log records with who made them."""

from dataclasses import dataclass

from supervisor.state.event import Event


@dataclass(frozen=True)
class TypesSaved(Event):
    codes: tuple[str, ...]


@dataclass(frozen=True)
class TokenCreated(Event):
    token: str
    """Its name."""
    role: str
