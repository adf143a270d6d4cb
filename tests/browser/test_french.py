"""A day, its faults and their recovery, for a technician who reads no English."""

import os
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from supervisor.cell.file import SICP_FILE, load_cell
from supervisor.console.catalogues import read_catalogues
from supervisor.examples import EXAMPLES
from supervisor.languages.language import language
from supervisor.languages.templates import PLACEHOLDER
from tests.browser.conftest import PATIENCE_MS
from tests.browser.scanners import scan
from tests.browser.steps import ACID, DENSE, FAST, agree, button, go, row, upload
from tests.browser.tour import STOPS, visit

PICTURES = os.environ.get("A465_PICTURES")
"""A folder, to look at the steps afterwards."""
STATIONS = {"rack": "portoir", "cooler": "frigo", "densimeter": "densimetre", "exit": "sortie"}
"""A station is shown by the name that the cell file gives it."""
THEIRS = re.compile(r"bench-\w+|list\.csv")
"""The names of the tokens and of the file."""

# It also catches what is shown for a moment only, and what only a screen reader says.
NOTE_ALL_TEXT = """() => {
  window.shown = new Set();
  const note = () => {
    const texts = document.createTreeWalker(document.documentElement, NodeFilter.SHOW_TEXT);
    while (texts.nextNode()) {
      if (!texts.currentNode.parentElement.closest("noscript")) shown.add(texts.currentNode.data);
    }
    for (const name of ["title", "aria-label", "placeholder"]) {
      for (const each of document.querySelectorAll(`[${name}]`)) shown.add(each.getAttribute(name));
    }
  };
  const all = { subtree: true, childList: true, characterData: true, attributes: true };
  new MutationObserver(note).observe(document, all);
  note();
}"""


def words(*texts):
    return {word for text in texts for word in re.findall(r"\w{2,}", text.lower())}


def english_words():
    """Those of the catalogues' keys that no translation has."""
    catalogues = [read_catalogues()["fr"], *language("fr").tables.values()]
    english, french = set(), set()
    for key, entry in (item for catalogue in catalogues for item in catalogue.items()):
        forms = [entry] if isinstance(entry, str) else entry.values()
        english |= words(PLACEHOLDER.sub("", key))
        french |= words(*(PLACEHOLDER.sub("", form) for form in forms))
    return {word for word in english - french if word.isalpha()}


@pytest.fixture
def page(tab):
    """In a browser that is set to French, as the lab's are."""
    page = tab.context.browser.new_page(locale="fr-BE", reduced_motion="reduce")
    page.set_viewport_size({"width": 1024, "height": 768})
    page.set_default_timeout(PATIENCE_MS)
    errors = []
    page.on("pageerror", lambda error: errors.append(error.stack))
    yield page
    page.close()
    assert errors == []


def test_a_day_with_faults_and_their_recovery_shows_no_english(page, open_lab, tmp_path):
    def sees(text, picture):
        found = page.get_by_text(re.compile(text.replace(" ", r"\s"))).first
        expect(found).to_be_visible()
        if PICTURES:
            found.evaluate("(each) => each.scrollIntoView({ block: 'center' })")
            page.screenshot(path=Path(PICTURES, f"{picture}.png"))

    def alarm(text):
        return page.get_by_role("article").filter(has_text=text)

    cell = SICP_FILE.read_text("utf-8")
    for name, french in STATIONS.items():
        cell = cell.replace(f'name = "{name}"', f'name = "{french}"')
    (tmp_path / "cell.toml").write_text(cell, "utf-8")
    lab = open_lab(speed=FAST, cell=load_cell(tmp_path / "cell.toml"))
    page.goto(lab.link())
    expect(page.locator(".floor")).to_be_visible()
    page.evaluate(NOTE_ALL_TEXT)

    table = (EXAMPLES / "nine.csv").read_text()
    go(page, "Traitements")
    upload(page, "Importer une table", "%PDF-1.4")
    sees("ce fichier est un document PDF", "pdf")
    upload(page, "Importer une table", table)
    button(page, "Enregistrer").click()
    sees("9 types enregistrés", "table")

    go(page, "Chargement")
    heading = "id;type;position;prélevé le;échéance\n"
    upload(page, "Importer une liste", f"{heading}L-1;{ACID};37;;\nL-2;0;;;\nL-3;{ACID};;hier;\n")
    sees("un flacon de 100 ml se place aux positions 1 à 14", "refusal")
    flow = f"L-1;{ACID};1;;\nL-2;{DENSE};;;2020-01-01T08:00Z\nL-3;{ACID};;;\n"
    upload(page, "Importer une liste", heading + flow)
    scan(page, "L-2")
    expect(page.locator(".is-place")).to_contain_text("L-2")
    scan(page, "L-2")
    expect(page.locator(".is-loaded")).to_contain_text("L-2")
    go(page, "Échantillons")
    sees("En attente : la cellule est en pause", "waiting")
    button(page, "L-3").click()
    button(page, "Annuler l’échantillon").click()
    agree(page, "Annuler l’échantillon")
    expect(row(page, "L-3")).to_contain_text("annulé par")

    lab.fault("fail_arm", 1, "during", "carry")
    lab.fault("fail_job", "pump1")
    go(page, "Alarmes")
    button(page, "Démarrer").click()
    sees("Le bras est en défaut : un défaut simulé", "arm-fault")
    expect(alarm("Le bras est en défaut")).to_contain_text("Vérifiez l’alimentation du bras")
    expect(alarm("L-2 est attendu")).to_be_visible()
    page.get_by_role("radio", name="Dans la pince").check()
    button(page, "Enregistrer la réponse").click()
    agree(page, "Oui, j’ai vérifié")
    button(page, "Démarrer").click()
    go(page, "Alarmes")
    sees("pump1 a échoué sur L-1 : le poste signale un défaut", "task-failed")
    go(page, "Cellule")
    sees("pump1 a échoué sur L-1", "cell")
    go(page, "Alarmes")
    button(alarm("pump1 a échoué"), "Abandonner la tâche").first.click()
    agree(page, "Abandonner la tâche")
    sees("L-1 est fermé dans le couloir 8, sans être terminé", "sample-failed")

    go(page, "Échantillons")
    expect(row(page, "L-2")).to_contain_text("Terminé")
    button(page, "L-1").click()
    sees("Échec : le poste signale un défaut", "sample")
    for name in ("plan", "lanes", "report", "station"):
        visit(page, STOPS[name])
    assert (lab.world.find("L-1"), lab.world.damage) == (("sortie", 8), [])

    english = english_words() - words(table.partition("\n")[2])
    shown = page.evaluate("[...shown]")
    assert {"bottle", "the", "paused"} <= english and len(shown) > 200
    left = [text for text in shown if words(THEIRS.sub("", text)) & english]
    assert not left, "\n".join(left)
