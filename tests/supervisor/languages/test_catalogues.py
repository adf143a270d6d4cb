"""Each catalogue holds every message of the source and no other, and each entry can be reached."""

import ast
import re
from typing import get_args

import pytest

from supervisor.api.views.result_workbook import OF_A_RESULT, OF_A_SAMPLE
from supervisor.cell.config import KINDS
from supervisor.cell.released import TASK_WORDS
from supervisor.languages import language as languages
from supervisor.languages import upkeep
from supervisor.languages.extraction import sentences, templates_in
from supervisor.languages.language import OTHER, accepted, catalogues, language
from supervisor.languages.templates import PLACEHOLDER, SHAPES, Template, filled
from supervisor.state.sample import SampleState

each_language = pytest.mark.parametrize(
    "spoken", [*map(language, catalogues())], ids=[*catalogues()]
)


@pytest.fixture(scope="module")
def source():
    return sentences()


def entries(spoken):
    return [(name, *entry) for name, table in spoken.tables.items() for entry in table.items()]


@each_language
def test_no_entry_is_missing_or_unused(spoken, source):
    found = [*upkeep.missing(spoken, source), *upkeep.unused(spoken, source)]
    assert not found, f"See `python -m supervisor.languages.upkeep {spoken.tag}`"


@each_language
def test_a_translation_has_the_placeholders_of_its_key(spoken):
    for _, english, translation in entries(spoken):
        template = Template.of(english, translation)
        assert len({*template.names}) == len(template.names), english
        assert {*PLACEHOLDER.findall(translation)} == {(n, "") for n in template.names}, english
        assert {*template.kinds} <= {*SHAPES, *spoken.tables}, english
        assert all(template.words[1:-1]), f"nothing parts two placeholders in {english}"


@each_language
def test_the_codes_that_are_shown_have_their_words(spoken):
    assert {*spoken.tables["state"]} == {*get_args(SampleState)}
    assert {*spoken.tables["kind"]} == {*KINDS}
    assert {*spoken.tables["task"]} >= {*TASK_WORDS, *TASK_WORDS.values()}
    assert {*spoken.tables["heading"]} == {"results", "samples", *OF_A_RESULT, *OF_A_SAMPLE}


@each_language
def test_no_entry_is_taken_for_another(spoken):
    def example(english, translation):
        template = Template.of(english, translation)
        pairs = [value(n, kind) for n, kind in enumerate(template.kinds)]
        given, shown = (
            dict(zip(template.names, (pair[side] for pair in pairs), strict=True))
            for side in (0, 1)
        )
        return filled(english, given), filled(translation, shown)

    def value(n, kind):
        if kind not in SHAPES:
            return example(*next(iter(spoken.tables[kind].items())))
        text = {"text": f"É {n}", "name": f"x{n}", "number": f"{n + 7}", "quoted": f"'q {n}'"}[kind]
        return text, text

    for table, english, translation in entries(spoken):
        if table != "phrase":
            message, expected = example(english, translation)
            assert spoken.say(message, "message" if table == OTHER else table) == expected


def test_french_is_punctuated_as_french():
    for _, _, translation in entries(language("fr")):
        assert not re.search(r"'|(?<!\xa0)[:;?!](\s|$)", re.sub("`.*?`", "", translation))


def test_sentences_are_found_wherever_they_are_made_and_documentation_is_not():
    module = '''
"""A docstring."""
ADVICE = {"kind": "Look at it."}
def refuse(sample, error):
    logger.info("only a log")
    size = Field(description="Of the bottle")
    raise Refusal(f"{sample.id!r} at {sample.at.id} has failed: {error or 'no cause'}")
'''
    assert [*templates_in(ast.parse(module))] == [
        "Look at it.",
        "{id:quoted} at {id2} has failed: {cause:message}",
        "no cause",
    ]


def test_a_new_sentence_is_missing_and_one_that_has_gone_is_unused(source):
    changed = {**source, "{id} has melted": "a.py"}
    del changed["the cell is paused"]
    assert '[message] "{id} has melted" = ""  # a.py' in upkeep.missing(language("fr"), changed)
    assert "[message] the cell is paused" in upkeep.unused(language("fr"), changed)


def test_a_third_language_is_one_file(tmp_path, monkeypatch, source):
    blank = upkeep.blank_catalogue()
    dutch = upkeep.with_entry(blank, "{station:name} is busy", "{station} is bezet")
    (tmp_path / "nl.toml").write_text(dutch, "utf-8")
    known = {**catalogues(), "nl": tmp_path / "nl.toml"}
    monkeypatch.setattr(languages, "catalogues", lambda: known)
    spoken = accepted("nl-BE, fr;q=0.8")
    assert spoken.say("pump1 is busy") == "pump1 is bezet"
    assert spoken.say("the cell is paused") == "the cell is paused"
    assert '[message] "the cell is paused" = ""' in upkeep.missing(spoken, source)
