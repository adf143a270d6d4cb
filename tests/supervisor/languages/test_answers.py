"""What a client that asks for French is sent, and what stays as it is."""

import io
import json
import shutil
from urllib.parse import quote

import pytest
from openpyxl import load_workbook

from supervisor.languages.language import language
from supervisor.store.database import FILE_NAME
from tests.supervisor.api.lab import Lab, eventually, refusal
from tests.supervisor.kept_store import STORES

FRENCH = {"Accept-Language": "fr-BE,fr;q=0.9,en;q=0.5"}


@pytest.fixture(scope="module")
def lab(tmp_path_factory):
    with Lab(tmp_path_factory.mktemp("lab")) as lab:
        lab.type = lab.get("/sample-types")["items"][0]["code"]
        yield lab


def ask(lab, path, method="GET", **request):
    return lab.api.request(method, path, headers=FRENCH, **request)


def test_an_answer_says_its_language_unless_it_is_the_same_in_all(lab):
    for path in ("/cell", "/samples", "/results.xlsx", "/samples/none", "/nowhere"):
        for answer, tag in ((ask(lab, path), "fr"), (lab.api.get(path), "en")):
            assert answer.headers["content-language"] == tag, path
            assert answer.headers["vary"] == "Accept-Language"
    for path in ("/events", "/results.csv"):
        assert "content-language" not in ask(lab, path).headers
        assert ask(lab, path).content == lab.api.get(path).content


def test_a_refusal_before_any_route_is_in_french(lab):
    with lab.client() as stranger:
        problem = refusal(stranger.get("/cell", headers=FRENCH), 401)
    assert problem["title"] == "Non authentifié"
    assert problem["detail"].startswith("envoyez un jeton valide")


def test_flaws_are_translated_and_their_places_and_values_are_not(lab):
    samples = [
        {"id": "A", "type": "the cell is paused"},
        {"id": "B", "type": lab.type, "urgency": 5},
        *({"id": f"C{n}"} for n in range(10)),
    ]
    problem = refusal(ask(lab, "/flows", "POST", json={"samples": samples}), 422)
    lines = problem["detail"].replace("\xa0", " ").split("\n  ")
    assert lines[:4] + lines[-1:] == [
        "aucun échantillon n’a été enregistré",
        "ligne 1, type, 'the cell is paused' : ce type d’échantillon n’existe pas, ou a été retiré",
        "ligne 2, urgency, '5' : il faut au plus 2",
        "ligne 3, type : une valeur est requise",
        "et encore 2",
    ]
    english = refusal(lab.flow(*samples), 422)
    assert english["errors"][1]["message"] == "it should be less than or equal to 2"
    for flaw, other in zip(problem["errors"], english["errors"], strict=True):
        assert flaw["message"] != other["message"]
        assert flaw | {"message": ""} == other | {"message": ""}


BODIES = [None, [], {}, 1.5, -1, 10**7, 10**400, True, "", "x", "x" * 3000, "\ud800", ["x"] * 200]


@pytest.mark.parametrize(
    ("method", "path", "fields"),
    [
        ("POST", "/webhooks", "url types after"),
        ("POST", "/tokens", "name role"),
        ("POST", "/cell/resolve", "found"),
        ("POST", "/samples/x/load", "position"),
        ("POST", "/samples/x/task-finished", "value"),
        ("PUT", "/sample-types/x", "name urgency bottle lane steps cool_s retired response_s"),
    ],
)
def test_what_the_validation_of_a_body_says_is_in_french(lab, method, path, fields):
    for value in BODIES:
        for body in (value, dict.fromkeys([*fields.split(), "odd"], value)):
            both_differ(lab, method, path, content=json.dumps(body))


def test_what_the_validation_of_a_query_says_is_in_french(lab):
    for value in ("x", "-1", "1.5", "9" * 5000, "2026-13-01", "01/02/2026 10:00"):
        names = ("limit", "cursor", "state", "order", "urgency", "since", "q", "odd")
        both_differ(lab, "GET", "/samples", params=dict.fromkeys(names, value))


@pytest.mark.parametrize(
    "content",
    [
        *("{", '{"a" 1}', '{"a": 1 "b"}', "[1,]", '{"a": "', "{} x", '{"a": "\\q"}', "[" * 99),
        *("%PDF-1.4", "<html>", "id,type", "a,b\n1,2", 'id,type\n"1,2', "id,type\n1\n1,2,3\n"),
        "id,type,urgency,position,sampled_at\n1E+20,#N/A,9,1.200,2026-03-05\n1,x,0,0,8h",
    ],
)
def test_what_the_readers_of_files_say_is_in_french(lab, content):
    media_type = "application/json" if content[0] in "{[" else "text/csv"
    both_differ(lab, "POST", "/flows", media_type, content=content)
    both_differ(lab, "POST", "/sample-types/import", media_type, content=content)


def both_differ(lab, method, path, media_type="application/json", **request):
    """The English is wholly known, and the French is what it should then be."""
    english, french = (
        lab.api.request(method, path, headers={"Content-Type": media_type, **asked}, **request)
        for asked in ({}, FRENCH)
    )
    assert english.status_code == french.status_code >= 400
    english, french = english.json(), french.json()
    assert english["title"] != french["title"] and english["detail"] != french["detail"]
    messages = [flaw["message"] for flaw in english["errors"]] or [english["detail"]]
    assert [text for text in messages if language("fr").read(text).unknown] == []


@pytest.mark.parametrize("typed", ["the cell is paused", "cancelled by mistake", "pump at 9: off"])
def test_a_reason_that_was_typed_stays_as_it_is(lab, typed):
    lab.flow({"id": typed, "type": lab.type}).raise_for_status()
    sample = ask(lab, f"/samples/{quote(typed)}/cancel", "POST", json={"reason": typed}).json()
    assert (sample["id"], sample["state"], sample["reason"]) == (typed, "cancelled", typed)
    cell = ask(lab, "/stations/pump1/disable", "POST", json={"reason": typed}).json()
    assert [s["reason"] for s in cell["stations"] if s["name"] == "pump1"] == [typed]
    lab.post("/stations/pump1/enable")


def test_an_id_in_a_refusal_is_not_taken_for_a_message(lab):
    name = "pump1 failed on S: the cell is paused; it"
    lab.flow({"id": name, "type": lab.type}).raise_for_status()
    problem = refusal(ask(lab, f"/samples/{quote(name)}/rerun", "POST"), 409)
    assert problem["detail"] == f"{name} n’est pas terminé"


def test_alarms_reasons_and_the_workbook_are_in_french_and_events_are_not(tmp_path):
    with Lab(tmp_path) as lab:
        pumped = next(
            t for t in lab.get("/sample-types")["items"] if t["pump_s"] and "250" in t["bottle"]
        )
        lab.flow(*({"id": name, "type": pumped["code"]} for name in ("S1", "S2")))
        lab.post("/samples/S2/cancel")
        position = lab.sample("S1")["load_at"]
        assert (
            ask(lab, "/samples/S1").json()["waiting_for"] == f"à charger à la position {position}"
        )
        lab.post("/samples/S1/load", position=position)
        for name, machine in lab.world.machines.items():
            machine.next_failure = "the station reports fault 7" if "pump" in name else None
        lab.post("/cell/start")
        pump = eventually(lambda: lab.get("/cell")["alarms"])[0]["subject"]
        cell, cause = ask(lab, "/cell").json(), "le poste signale le défaut 7"
        alarm = cell["alarms"][0]
        assert alarm["kind"] == "task_failed"
        assert alarm["message"] == f"{pump} a échoué sur S1\xa0: {cause}"
        assert "recommencez la tâche" in alarm["advice"]
        assert [s["reason"] for s in cell["stations"] if s["reason"]] == [alarm["message"]]
        lab.post("/samples/S1/fail")
        lab.run_to_the_end("S1")
        sample = ask(lab, "/samples/S1").json()
        assert sample["reason"] == f"pompage à {pump}\xa0: {cause}"
        assert [a["failure"] for a in sample["attempts"] if a["failure"]] == [cause]
        assert "the station reports fault 7" in ask(lab, "/events?limit=1000").text
        book = load_workbook(io.BytesIO(ask(lab, "/results.xlsx").content))
    assert book.sheetnames == ["résultats", "échantillons"]
    assert [(row[0], *row[3:5]) for row in book["échantillons"].values] == [
        ("Échantillon", "État", "Motif"),
        ("S1", "en échec", sample["reason"]),
        ("S2", "annulé", "annulé par the admin"),
    ]
    assert ("S1", "pompage", "ÉCHEC") in [(r[0], *r[4:6]) for r in book["résultats"].values]


def test_what_the_first_release_has_stored_comes_out_in_french(tmp_path):
    shutil.copy(STORES / "1.0.0.db", tmp_path / FILE_NAME)
    with Lab(tmp_path) as lab:
        english, french = (
            [
                *(a["message"] for a in lab.api.get("/cell", headers=asked).json()["alarms"]),
                *(s["reason"] for s in lab.api.get("/samples", headers=asked).json()["items"]),
            ]
            for asked in ({}, FRENCH)
        )
    changed = {said.replace("\xa0", " ") for said in {*french} - {*english}}
    assert changed >= {
        "pump1 a échoué sur acid2 : le poste signale un défaut",
        "water6 est resté ouvert plus de 300 s en quittant decap1",
    }
    assert {*french} & {*english} == {None, "not needed"}
