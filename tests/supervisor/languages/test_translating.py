"""Finished English into French: nested causes, users' text, and any input at all."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from supervisor.errors import RefusalError
from supervisor.languages import matching
from supervisor.languages.language import ENGLISH, accepted, language
from supervisor.languages.templates import outline
from supervisor.state.cell_events import AlarmRaised
from supervisor.state.sample_events import TreatmentCut
from supervisor.state.task_events import TaskFailed
from tests.supervisor.mayhem import Mayhem
from tests.supervisor.rig import Rig, in_virtual_time

FRENCH = language("fr")
OUR_WORDS = [outline(english).replace("{}", "7") for english in FRENCH.tables["message"]]
like_ours = st.lists(st.sampled_from([*OUR_WORDS, "; ", ": ", "'", "{cause}"]), min_size=1).map(
    lambda pieces: "".join(pieces)[:128]
)


def french(english, **how):
    return FRENCH.say(english, **how).replace("\xa0", " ")


@pytest.mark.parametrize(
    ("header", "tag"),
    [
        ("fr", "fr"),
        ("FR-be", "fr"),
        ("fr-BE,fr;q=0.9,en;q=0.8", "fr"),
        ("en-GB,en;q=0.9,fr;q=0.8", "en"),
        ("en;q=0.3, fr ; q=0.7", "fr"),
        ("nl-BE,nl;q=0.9,fr;q=0.2", "fr"),
        ("fr, en", "fr"),
        ("en, fr", "en"),
        ("fr;q=0", "en"),
        ("*", "en"),
        ("en;q=0, *", "fr"),
        ("fr;q=0.5, *", "en"),
        ("de", "en"),
        ("frr", "en"),
        ("fr;q=high", "en"),
        ("fr;q=7", "en"),
        (",;,", "en"),
    ],
)
def test_the_language_follows_the_weights(header, tag):
    assert accepted(header).tag == tag


@pytest.mark.parametrize(
    ("english", "expected"),
    [
        (
            "S 1 is expected 4 min after it is due: no station for pumping: pump1 is out of "
            "service; pump2 does not answer as it should: unit 2 on plc:502 does not answer",
            "S 1 est attendu 4 min après son échéance : aucun poste pour la tâche « pompage » : "
            "pump1 est hors service ; pump2 ne répond pas correctement : l’unité 2 sur plc:502 "
            "ne répond pas",
        ),
        (
            "The arm has a fault: the controller reports 040-ARM POWER (at MOVE RACK1,S)",
            "Le bras est en défaut : le contrôleur signale 040-ARM POWER "
            "(à la commande MOVE RACK1,S)",
        ),
        (
            "meter gave 14.5 pH as the ph of 1.5, outside 0.5 to 14",
            "meter a donné 14,5 pH pour 1.5 (ph), hors de la plage de 0,5 à 14",
        ),
        (
            "The supervisor cannot write /data/a465.db: database or disk is full",
            "Le superviseur est en défaut : impossible d’écrire dans /data/a465.db : "
            "la base de données ou le disque est plein",
        ),
        ("The arm has a fault: gremlins", "Le bras est en défaut : gremlins"),
        ("nobody has ever said this", "nobody has ever said this"),
    ],
)
def test_causes_are_translated_as_deep_as_they_are_known(english, expected):
    assert french(english) == expected


@given(like_ours | st.text(min_size=1))
def test_quoted_text_is_never_looked_into(text):
    said = FRENCH.say(f"there is no sample {text!r}")
    assert said == f"l’échantillon {text!r} n’existe pas"


@given(like_ours.filter(lambda name: name not in "is closed in lane 2, taken out by hand"))
def test_an_id_stays_as_it_is_even_if_it_reads_like_a_message(name):
    english = f"{name} is closed in lane 2, not finished: taken out by hand"
    expected = f"{name} est fermé dans le couloir 2, sans être terminé\xa0: retiré à la main"
    assert FRENCH.say(english, names=[name]) == expected


def test_an_id_that_is_part_of_our_own_words_does_not_hide_them():
    assert french("the cell is paused", names=["the cell"]) == "la cellule est en pause"


@pytest.mark.parametrize("piece", ["; ", "a holds b; ", "it should be a or ", "row 1: ", " (at x)"])
def test_the_search_is_bounded(piece, monkeypatch):
    steps, step = [], matching._Search._step
    monkeypatch.setattr(matching._Search, "_step", lambda *a: steps.append(1) or step(*a))
    for times in (200, 100_000):
        assert FRENCH.say(piece * times)
    assert len(steps) <= matching.MOST_STEPS + 1


@given(st.text())
def test_english_is_left_alone_and_no_text_or_header_is_an_error(text):
    assert ENGLISH.say(text) == text
    assert bool(FRENCH.say(text)) == bool(text)
    assert accepted(text).tag in ("en", "fr")


@pytest.mark.parametrize("seed", range(2))
@in_virtual_time
async def test_all_that_a_day_of_bad_luck_says_is_known(tmp_path, seed, monkeypatch):
    said, refuse = set(), RefusalError.__init__

    def noted(error, message, flaws=()):
        said.update((message, *(flaw.message for flaw in flaws)))
        refuse(error, message, flaws)

    def on_the_command_line(boot):
        """A refusal to start is read there alone, and the command line speaks English."""

        async def unnoted():
            with monkeypatch.context() as meanwhile:
                meanwhile.setattr(RefusalError, "__init__", refuse)
                await boot()

        return unnoted

    monkeypatch.setattr(RefusalError, "__init__", noted)
    async with Rig(tmp_path, seed=seed) as rig:
        mayhem = Mayhem(rig, seed)
        monkeypatch.setattr(rig, "boot", on_the_command_line(rig.boot))
        await mayhem.arrive()
        await rig.start()
        for _ in range(60):
            await mayhem.step()
            said.update(alarm.message for alarm in rig.state.alarms)
        said.update(event.message for event in rig.events(AlarmRaised))
        said.update(event.reason for event in rig.events(TreatmentCut) if event.state == "failed")
        said.update(event.failure for event in rig.events(TaskFailed))
    assert len(said) > 5
    assert [english for english in said if FRENCH.read(english).unknown] == []
