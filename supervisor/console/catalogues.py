"""The console's translations: a folder for each language, with a file for each part of the page."""

import json
from functools import cache
from pathlib import Path

LANGUAGES = Path(__file__).with_name("languages")

Catalogue = dict[str, str | dict[str, str]]
"""By the English text. A text with a count has a form for each of Unicode's plural categories."""


@cache
def read_catalogues() -> dict[str, Catalogue]:
    """By language tag. English needs none."""
    catalogues: dict[str, Catalogue] = {}
    for path in sorted(LANGUAGES.glob("*/*.json")):
        catalogues.setdefault(path.parent.name, {}).update(json.loads(path.read_bytes()))
    return catalogues
