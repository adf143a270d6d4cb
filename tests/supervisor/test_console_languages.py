"""The console's catalogues hold every text that it shows, and no other."""

import json
import re

import pytest

from supervisor.console.catalogues import LANGUAGES, read_catalogues

SCRIPTS = sorted(LANGUAGES.with_name("static").rglob("*.js"))
CALL = re.compile(r'(?<![\w.])(?<!function )t\(\s*("(?:[^"\\]|\\.)*")?')
PLACEHOLDER = re.compile(r"\{\w+\}")
each_language = pytest.mark.parametrize("language", read_catalogues())


def texts_of(script):
    literals = CALL.findall(script.read_text("utf-8"))
    assert all(literals), f"{script.name} translates something that is not one literal"
    return [json.loads(literal) for literal in literals]


def forms(entry):
    return [entry] if isinstance(entry, str) else list(entry.values())


@each_language
def test_no_entry_is_missing_or_unused(language):
    used = {text: script.name for script in SCRIPTS for text in texts_of(script)}
    catalogue = read_catalogues()[language]
    missing = [f"{script}: {text}" for text, script in used.items() if text not in catalogue]
    unused = [text for text in catalogue if text not in used]
    assert not missing + unused, "\n".join(["Missing:", *missing, "Unused:", *unused])


@each_language
def test_a_translation_keeps_the_placeholders_and_the_plural(language):
    for english, entry in read_catalogues()[language].items():
        assert "|" not in english or (isinstance(entry, dict) and "other" in entry), english
        for form in forms(entry):
            assert set(PLACEHOLDER.findall(form)) == set(PLACEHOLDER.findall(english)), english


@each_language
def test_two_files_never_translate_one_text_differently(language):
    for path in (LANGUAGES / language).glob("*.json"):
        for english, entry in json.loads(path.read_bytes()).items():
            assert read_catalogues()[language][english] == entry, path.name


def test_french_is_punctuated_as_french():
    for entry in read_catalogues()["fr"].values():
        for form in forms(entry):
            assert not re.search(r"'|(?<!\xa0)[:;?!](\s|$)", form), form


def test_no_sentence_goes_round_the_catalogues():
    """Class names and paths hold no capital that is followed by small letters and a space."""
    for script in SCRIPTS:
        code = re.sub(r"/\*.*?\*/|^\s*//[^\n]*", "", script.read_text("utf-8"), flags=re.S | re.M)
        assert re.findall(r'["`][A-Z][a-z]+ [a-z][^"`\n]*', CALL.sub("", code)) == [], script.name
