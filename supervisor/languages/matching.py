"""Finding the templates that a finished English message was made from."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from supervisor.languages.templates import SHAPES, Template, filled

MESSAGE = "message"
"""The one table that may lack a text, as a library or the system can give any cause."""
MOST_STEPS = 3000
MOST_DEPTH = 30
HIDDEN = "\0"


class Reading(NamedTuple):
    text: str
    unknown: int = 0
    """How many characters of it are still English."""
    recognised: int = 0
    """How many characters of the message were the templates' own words."""

    @property
    def rank(self) -> tuple[int, int]:
        return self.unknown, -self.recognised


class _TooHardError(Exception):
    pass


def best_reading(
    message: str,
    table: str,
    tables: Mapping[str, Sequence[Template]],
    decimal_sign: str,
    names: Sequence[str] = (),
) -> Reading:
    """No word of a template is looked for within `names`, unless the message needs it there."""
    readings = [Reading(message, unknown=len(message))]
    masked = message
    for name in sorted(names, key=len, reverse=True):
        masked = masked.replace(name, HIDDEN * len(name))
    for searched in dict.fromkeys((masked, message)):
        try:
            found = _Search(message, searched, tables, decimal_sign).whole(table)
        except _TooHardError:
            break
        readings += [found] if found else []
    return min(readings, key=lambda reading: reading.unknown)


class _Search:
    """Of all the ways to read a message, the best leaves least in English and explains most."""

    def __init__(
        self,
        message: str,
        searched: str,
        tables: Mapping[str, Sequence[Template]],
        decimal_sign: str,
    ) -> None:
        self._message = message
        self._searched = searched
        self._tables = tables
        self._decimal_sign = decimal_sign
        self._likely: dict[str, list[Template]] = {}
        self._known: dict[tuple[str, int, int], Reading | None] = {}
        self._steps = 0

    def whole(self, table: str) -> Reading | None:
        return self._read(table, 0, len(self._message), 0)

    def _read(self, table: str, start: int, end: int, depth: int) -> Reading | None:
        if (span := (table, start, end)) not in self._known:
            self._known[span] = None  # A template may be a single placeholder of its own table.
            readings = (
                reading
                for template in self._likely_in(table)
                for reading in self._by(template, start, end, depth)
            )
            self._known[span] = min(readings, key=lambda reading: reading.rank, default=None)
        return self._known[span]

    def _likely_in(self, table: str) -> list[Template]:
        if table not in self._likely:
            text = self._searched
            self._likely[table] = [
                template
                for template in self._tables.get(table, ())
                if template.clue in text and all(words in text for words in template.words)
            ]
        return self._likely[table]

    def _by(self, template: Template, start: int, end: int, depth: int) -> Iterator[Reading]:
        self._step(depth)
        text, first, last = self._searched, template.words[0], template.words[-1]
        if not (text.startswith(first, start, end) and text.endswith(last, start, end)):
            return
        own = sum(map(len, template.words))
        if not template.kinds:
            if own == end - start:
                yield Reading(template.translation, 0, own)
            return
        for values in self._values(template, 0, start + len(first), end - len(last), depth + 1):
            texts = {name: value.text for name, value in zip(template.names, values, strict=True)}
            yield Reading(
                filled(template.translation, texts),
                sum(value.unknown for value in values),
                sum(value.recognised for value in values) + own,
            )

    def _values(
        self, template: Template, index: int, start: int, end: int, depth: int
    ) -> Iterator[tuple[Reading, ...]]:
        """Each way to share a span among the placeholders from `index` on."""
        kind = template.kinds[index]
        if index + 1 == len(template.kinds):
            if value := self._value(kind, start, end, depth):
                yield (value,)
            return
        between, at = template.words[index + 1], start
        while (at := self._searched.find(between, at + 1, end)) >= 0:
            if value := self._value(kind, start, at, depth):
                for rest in self._values(template, index + 1, at + len(between), end, depth):
                    yield (value, *rest)

    def _value(self, kind: str, start: int, end: int, depth: int) -> Reading | None:
        self._step(depth)
        text = self._message[start:end]
        if not text:
            return None
        if kind in SHAPES:
            if not SHAPES[kind].fullmatch(text):
                return None
            return Reading(text.replace(".", self._decimal_sign) if kind == "number" else text)
        found = self._read(kind, start, end, depth)
        return found or (Reading(text, unknown=len(text)) if kind == MESSAGE else None)

    def _step(self, depth: int) -> None:
        self._steps += 1
        if self._steps > MOST_STEPS or depth > MOST_DEPTH:
            raise _TooHardError
