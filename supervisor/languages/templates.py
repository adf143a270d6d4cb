"""An English sentence with placeholders, and its translation."""

import re
from dataclasses import dataclass
from typing import Self

PLACEHOLDER = re.compile(r"\{(\w+)(?::(\w+))?\}")
"""`{name}` holds any text. In `{name:kind}` the kind is one of `SHAPES`, or a catalogue's table."""
SHAPES = {
    "text": re.compile(r".+", re.DOTALL),
    "name": re.compile(r"\S+"),
    "number": re.compile(r"-?[0-9]+(\.[0-9]+)?(e[-+][0-9]+)?"),
    "quoted": re.compile(r"""'(?:[^'\\]|\\.)*+'|"(?:[^"\\]|\\.)*+\""""),
}
"""What has one of these is copied, and never looked into."""


@dataclass(frozen=True, slots=True)
class Template:
    words: tuple[str, ...]
    """What stands before, between and after the placeholders."""
    names: tuple[str, ...]
    kinds: tuple[str, ...]
    translation: str
    clue: str
    """The longest of `words`. A text without it is not worth a closer look."""

    @classmethod
    def of(cls, english: str, translation: str) -> Self:
        parts = PLACEHOLDER.split(english)
        words, kinds = tuple(parts[::3]), tuple(kind or "text" for kind in parts[2::3])
        return cls(words, tuple(parts[1::3]), kinds, translation, max(words, key=len))


def filled(template: str, values: dict[str, str]) -> str:
    """In one pass, so that braces in a value stay as they are."""
    return PLACEHOLDER.sub(lambda found: values[found[1]], template)


def outline(template: str) -> str:
    """What a catalogue's entry and a string in the source have in common."""
    return PLACEHOLDER.sub("{}", template)
