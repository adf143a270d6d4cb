"""Which column of a table holds which field."""

import dataclasses
import re
from collections.abc import Container, Mapping
from difflib import get_close_matches
from functools import cached_property

from supervisor.errors import Flaw, InputError
from supervisor.files.text import fold

SAME_WORD = {"temps": "tps"} | dict.fromkeys(("sec", "secs", "seconds", "secondes"), "s")
FILLERS = {"n", "no", "nr", "num", "numero", "number", "d", "de", "du", "l", "la", "of", "the"}
"""`N° de position` is `Position`."""
OTHER_TIME_UNITS = {"min", "mins", "mn", "minute", "minutes", "h", "hours", "heures", "ms"}
LONGEST_HEADING = 64
MISSPELT_FROM = 0.82
"""How alike, from 0 to 1, a heading and a known one are when one is a slip for the other."""


@dataclasses.dataclass(frozen=True)
class Layout:
    """The columns of one kind of table."""

    name: str
    spellings: Mapping[str, tuple[str, ...]]
    """Each field's headings besides its own name, the lab's usual one first."""
    required: tuple[str, ...]
    unique: tuple[str, ...]
    in_place_of: Mapping[str, tuple[str, ...]] = dataclasses.field(default_factory=dict)
    """The required fields that may be left out of a table that has this one."""
    descriptive: tuple[str, ...] = ()
    """Fields that decide nothing, so that a heading which is merely like theirs is passed over."""

    def known_headings(self, values: list[str]) -> int:
        return len({self._field_for.get(_words(value)) for value in values if value} - {None})

    def has_required(self, values: list[str]) -> bool:
        given = {self._field_for.get(_words(value)) for value in values}
        return given >= self._required_beside(given)

    def columns(self, row: int, headings: list[str]) -> dict[str, int]:
        """The index of each field that this row heads. Other columns are left aside."""
        columns: dict[str, int] = {}
        others, flaws = {}, []
        for index, heading in enumerate(headings):
            field = self._field_for.get(_words(heading))
            if field is None:
                others[_words(heading)] = heading
            elif field in columns:
                twice = f"columns {columns[field] + 1} and {index + 1} both give {field}: keep one"
                flaws.append(Flaw(twice, row, heading))
            else:
                columns[field] = index
        absent = (field for field in self.spellings if field not in (*columns, *self.descriptive))
        required = self._required_beside(columns)
        flaws += filter(None, (self._absence(f, f in required, row, others) for f in absent))
        if flaws:
            raise InputError(f"the headings of the {self.name} are wrong", flaws)
        return columns

    @cached_property
    def _field_for(self) -> dict[str, str]:
        return {
            _words(spelling): field
            for field, spellings in self.spellings.items()
            for spelling in (field, *spellings)
        }

    def _required_beside(self, given: Container[str | None]) -> set[str]:
        replaced = (fields for field, fields in self.in_place_of.items() if field in given)
        return {*self.required}.difference(*replaced)

    def _absence(self, field: str, required: bool, row: int, others: dict[str, str]) -> Flaw | None:
        """Even an optional column is not passed over where a heading seems to be meant for it."""
        names = f"{field!r} or {self.spellings[field][0]!r}"
        for words, heading in others.items():
            in_seconds = " ".join("s" if w in OTHER_TIME_UNITS else w for w in words.split())
            closest = get_close_matches(in_seconds, self._field_for, 1, MISSPELT_FROM)
            if closest and self._field_for[closest[0]] == field:
                if in_seconds != words:
                    return Flaw(f"times must be in seconds, under {names}", row, heading)
                return Flaw(f"is this {names}? Spell it so, or rename the column", row, heading)
        if required:
            return Flaw(f"the column is missing: add {names}", row, field)
        return None


def _words(heading: str) -> str:
    if len(heading) > LONGEST_HEADING:
        return ""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading)
    words = (word for word in fold(spaced).split() if word not in FILLERS)
    return " ".join(SAME_WORD.get(word, word) for word in words)
