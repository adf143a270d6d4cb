"""Keeping a catalogue in step with the source: `python -m supervisor.languages.upkeep TAG`.

It lists what the catalogue lacks and what it no longer needs, and starts one for a new language.
With an English message and its translation after the tag, it first adds that entry.
"""

import json
import sys
from collections.abc import Mapping

from supervisor.languages.extraction import NOT_SHOWN, sentences
from supervisor.languages.language import FOLDER, OTHER, Language, catalogues, language
from supervisor.languages.matching import MESSAGE
from supervisor.languages.templates import outline

FROM_THE_SOURCE = (MESSAGE, "phrase")
"""The tables that hold nothing but strings of the source."""


def missing(spoken: Language, source: Mapping[str, str]) -> list[str]:
    """The source's sentences that it has no entry for, and then the other catalogues' entries."""
    held = {outline(english) for table in spoken.tables.values() for english in table}
    lacking = [
        f"[{MESSAGE}] {_entry(english)}  # {module}"
        for english, module in source.items()
        if outline(english) not in held
    ]
    return lacking + [
        f"[{name}] {_entry(english)}"
        for name, table in _every_entry().items()
        for english in table
        if not spoken.tables.get(name, {}).get(english)
    ]


def unused(spoken: Language, source: Mapping[str, str]) -> list[str]:
    used = {*map(outline, source)}
    return [
        f"[{name}] {english}"
        for name in FROM_THE_SOURCE
        for english in spoken.tables.get(name, ())
        if outline(english) not in used and any(map(str.isalpha, outline(english)))
    ]


def blank_catalogue() -> str:
    lines = ['decimal_sign = "."']
    for name, table in _every_entry().items():
        lines += ["", f"[{name}]", *map(_entry, table)]
    return "\n".join(lines) + "\n"


def with_entry(catalogue: str, english: str, translation: str) -> str:
    """In place of an earlier one, or else as the last of the messages, which are the last table."""
    before, heading, messages = catalogue.rpartition(f"\n[{MESSAGE}]\n")
    key = _entry(english).removesuffix('""')
    kept = [line for line in messages.splitlines() if not line.startswith(key)]
    return before + heading + "\n".join([*kept, _entry(english, translation), ""])


def main(tag: str, *entry: str) -> int:
    path = FOLDER / f"{tag}.toml"
    if not path.exists():
        path.write_text(blank_catalogue(), "utf-8")
        print(f"Fill in {path}. An entry that is left empty stays in English.")
        return 0
    if entry:
        path.write_text(with_entry(path.read_text("utf-8"), *entry), "utf-8")
    source = sentences()
    findings = {
        f"Missing from {path}. What no reader sees goes in {NOT_SHOWN.name} instead:": missing,
        f"Unused. Move one to [{OTHER}] if a release has stored it, or delete it:": unused,
    }
    found = {title: find(language(tag), source) for title, find in findings.items()}
    for title, lines in found.items():
        if lines:
            print(title, *lines, sep="\n  ")
    return int(any(found.values()))


def _every_entry() -> dict[str, dict[str, None]]:
    entries: dict[str, dict[str, None]] = {}
    for tag in catalogues():
        for name, table in language(tag).tables.items():
            entries.setdefault(name, {}).update(dict.fromkeys(table))
    return entries


def _entry(english: str, translation: str = "") -> str:
    return " = ".join(json.dumps(text, ensure_ascii=False) for text in (english, translation))


if __name__ == "__main__":
    if len(sys.argv) not in (2, 4) or not sys.argv[1].isalpha():
        sys.exit(
            "Give the tag of one language, such as fr, and perhaps a message and its translation."
        )
    sys.exit(main(*sys.argv[1:]))
