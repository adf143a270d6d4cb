"""A language: one TOML catalogue beside this file, named by its tag. English needs none."""

import re
import tomllib
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache
from pathlib import Path

from supervisor.languages.matching import MESSAGE, Reading, best_reading
from supervisor.languages.templates import Template, filled

FOLDER = Path(__file__).parent
OTHER = "other"
"""The table of messages that are no single string of the source."""
MOST_CHARACTERS = 4000
REMEMBERED = 2048
LONGEST_HEADER = 500
RANGE = re.compile(r"\s*([a-z]+|\*)[\w-]*\s*(?:;\s*q\s*=\s*(0(?:\.[0-9]*)?|1(?:\.0*)?)\s*)?")

Tables = Mapping[str, Mapping[str, str]]


class Language:
    """What its catalogue does not know stays in English."""

    def __init__(self, tag: str, tables: Tables, decimal_sign: str = ".") -> None:
        self.tag = tag
        self.tables = tables
        self.decimal_sign = decimal_sign
        self._templates = {
            name: [Template.of(english, entry) for english, entry in table.items() if entry]
            for name, table in tables.items()
        }
        self._templates.setdefault(MESSAGE, []).extend(self._templates.pop(OTHER, ()))
        self.read = lru_cache(REMEMBERED)(self._read)

    def say(self, english: str, table: str = MESSAGE, names: Iterable[str] = ()) -> str:
        """A finished text. `names` are users' texts that it may hold, and could pass for ours."""
        if not self.tables or len(english) > MOST_CHARACTERS:
            return english
        held = tuple(name for name in names if " " in name and name in english)
        return self.read(english, table, held).text

    def fill(self, phrase: str, **values: object) -> str:
        """Like `str.format`, for a template that is still at hand."""
        template = self.tables.get("phrase", {}).get(phrase) or phrase
        return filled(template, {name: str(value) for name, value in values.items()})

    def _read(self, english: str, table: str = MESSAGE, names: tuple[str, ...] = ()) -> Reading:
        return best_reading(english, table, self._templates, self.decimal_sign, names)


ENGLISH = Language("en", {})


@cache
def catalogues() -> dict[str, Path]:
    return {path.stem: path for path in sorted(FOLDER.glob("*.toml"))}


def language(tag: str) -> Language:
    return _loaded(catalogues()[tag]) if tag in catalogues() else ENGLISH


def accepted(header: str) -> Language:
    """The best for an `Accept-Language` header. A region is passed over: fr-BE is French."""
    weights: dict[str, float] = {}
    for item in header[:LONGEST_HEADER].lower().split(","):
        if found := RANGE.fullmatch(item):
            weights[found[1]] = max(float(found[2] or 1), weights.get(found[1], 0))
    known = [ENGLISH.tag, *catalogues()]
    # Of two that weigh the same, the first that is named wins.
    offers = {tag: weight for tag, weight in weights.items() if tag in known}
    offers |= {tag: weights.get("*", 0) for tag in known if tag not in offers}
    best = max(offers, key=offers.__getitem__)
    return language(best) if offers[best] else ENGLISH


@cache
def _loaded(path: Path) -> Language:
    tables = tomllib.loads(path.read_text("utf-8"))
    decimal_sign = tables.pop("decimal_sign")
    return Language(path.stem, tables, decimal_sign)
