"""Treatments and their results, in a cell that is not SICP."""

import re

from playwright.sync_api import expect

from supervisor.cell.file import load_cell
from supervisor.examples import EXAMPLES
from tests.browser.steps import FAST, button, go, row, state, station


def water_lab(open_lab, **settings):
    lab = open_lab(cell=load_cell(EXAMPLES / "water.toml"), **settings)
    lab.post("/sample-types/import", content=(EXAMPLES / "water.csv").read_bytes())
    return lab


def test_steps_measurements_and_a_missed_window_follow_from_the_cell_file(page, open_lab):
    lab = water_lab(open_lab, speed=FAST)
    lab.post("/flows", json={"samples": [{"id": "B", "type": "B1", "position": 1}]})
    # The arm stops before it has taken the bottle out of the bath.
    lab.fault("fail_arm", 2, "before", "carry")
    page.goto(lab.link())
    expect(station(page, "titrator1")).to_contain_text("ph, alkalinity")
    expect(station(page, "bath").locator(".slot")).to_have_count(6)
    lab.post("/cell/start")
    go(page, "Samples")
    button(page, "B").click()
    panel = page.get_by_role("complementary")
    expect(state(page)).to_have_text("Needs you")
    lab.post("/cell/resolve", json={"found": "source"})
    expect(panel).to_contain_text("warm: still there after the 20 min allowed")
    expect(panel.locator(".step.ended")).to_have_text(["warm15 min to 20 min"])
    lab.post("/cell/start")
    expect(row(page, "Boiler")).to_contain_text("Check the result")
    expect(row(page, "Boiler")).to_contain_text("warm: stayed")
    alkalinity = lab.get("/samples/B")["results"]["measurements"][1]["value"]
    expect(panel).to_contain_text(re.compile(rf"alkalinity {int(alkalinity)}\.\d+ mmol/l"))


def test_a_type_is_edited_and_a_refusal_names_the_field(page, open_lab):
    lab = water_lab(open_lab)
    page.goto(lab.link())
    go(page, "Treatments")
    page.get_by_label("Type: code").fill("boiler 2")
    expect(page.locator("tbody tr")).to_have_count(1)
    expect(page.locator(".step").first).to_have_text("warm15 min to 20 min")
    button(page, "B2").click()
    page.get_by_label("Steps").fill("boil 60")
    button(page, "Save").click()
    expect(page.get_by_role("alert")).to_contain_text(["Steps · "])
    page.get_by_label("Steps").fill("ph 45")
    button(page, "Save").click()
    expect(page.locator(".step")).to_have_text(["ph45 s"])
    with page.expect_download() as download:
        button(page, "Download the table").click()
    assert "ph 45" in download.value.path().read_text()
