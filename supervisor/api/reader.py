"""Whoever has sent the request that is being answered, and the language that they read."""

from collections.abc import Callable, Collection, Iterable
from contextvars import ContextVar
from dataclasses import dataclass

from supervisor.cell.stations import Station
from supervisor.languages.language import ENGLISH, Language
from supervisor.languages.matching import MESSAGE
from supervisor.state.sample import Ending
from supervisor.store.records import UNREADABLE


@dataclass(frozen=True, slots=True)
class Reader:
    language: Language = ENGLISH
    ids: Callable[[], Iterable[str]] = tuple
    """Of the samples that a message is likely to name."""
    token_names: Collection[str] = ()


READER: ContextVar[Reader] = ContextVar("reader")
_OF_ENGLISH = Reader()


def reader() -> Reader:
    return READER.get(_OF_ENGLISH)


def say(english: str, table: str = MESSAGE, about: str = "") -> str:
    """One of our own texts, never one that somebody has typed. `about` is an id that it names."""
    now = reader()
    if now.language is ENGLISH:
        return english
    return now.language.say(english, table, (about, *now.ids(), *now.token_names))


def say_if_any(english: str | None, about: str = "") -> str | None:
    return english and say(english, about=about)


def cancelled_by(token_name: str) -> str:
    """The reason for a cancellation that was given none."""
    return f"cancelled by {token_name}"


def why_it_ends(ending: Ending | None, sample_id: str) -> str | None:
    """The reason for a cancellation is stored as it was typed, such as `cancelled by mistake`."""
    if ending is None:
        return None
    ours = (UNREADABLE, *map(cancelled_by, reader().token_names))
    typed = ending.state == "cancelled" and ending.reason not in ours
    return ending.reason if typed else say(ending.reason, about=sample_id)


def why_out_of_service(reason: str | None, station: Station) -> str | None:
    """It was typed, unless it tells of a task that has failed there."""
    ours = tuple(f"{task} at {station.name}: " for task in station.tasks)
    return say(reason) if reason and reason.startswith(ours) else reason
