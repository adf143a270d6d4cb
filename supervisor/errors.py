"""Refusals. Each carries a message for a person, and means that nothing has changed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Flaw:
    """One thing wrong with a table or a request, and where it is."""

    message: str
    row: int | None = None
    """From 1: the row as a spreadsheet numbers it, or the item of a list."""
    field: str | None = None
    value: str | None = None

    def __str__(self) -> str:
        return self.written(str.format)

    def written(self, fill: Callable[..., str]) -> str:
        """`fill` is like `str.format`, and may translate."""
        where = [fill("row {row}", row=self.row)] if self.row is not None else []
        where += [self.field] if self.field else []
        where += [repr(self.value)] if self.value is not None else []
        if not where:
            return self.message
        return fill("{where}: {what}", where=", ".join(where), what=self.message)


class RefusalError(Exception):
    """The supervisor will not do what was asked."""

    def __init__(self, message: str, flaws: Sequence[Flaw] = ()) -> None:
        super().__init__(message)
        self.message = message
        self.flaws = tuple(flaws)

    def __str__(self) -> str:
        return self.written(str.format)

    def written(self, fill: Callable[..., str]) -> str:
        flaws = [flaw.written(fill) for flaw in self.flaws]
        if len(flaws) == 1:
            return fill("{where}: {what}", where=self.message, what=flaws[0])
        return "\n  ".join([self.message, *flaws])


class InputError(RefusalError):
    """A file, a configuration or a request is wrong."""


class NotFoundError(RefusalError):
    """There is no such sample, station or alarm."""


class ConflictError(RefusalError):
    """The request is sound, but the state of the cell does not allow it."""


class StoreError(RefusalError):
    """The store cannot be opened or written."""
