"""A day's work: registering, loading, watching, and reading the results."""

from playwright.sync_api import expect

from supervisor.cell.file import SICP_FILE, load_cell
from supervisor.examples import EXAMPLES
from tests.browser.mornings import MORNINGS
from tests.browser.scanners import scan
from tests.browser.steps import (
    ACID,
    DENSE,
    FAST,
    agree,
    button,
    go,
    row,
    state,
    station,
    upload,
)

MARKUP = "<img src=x onerror=alert(1)>\"'</title>&amp;/é?#%"


def test_a_flow_is_loaded_started_and_watched_to_its_end(page, open_lab):
    lab = open_lab(speed=FAST)
    page.goto(lab.link())
    page.get_by_role("link", name="Upload the table of treatments").click()
    upload(page, "Upload a table", (EXAMPLES / "nine.csv").read_text())
    button(page, "Save").click()
    expect(page.get_by_text("9 types saved")).to_be_visible()
    go(page, "Loading")
    upload(page, "Upload a worklist", f"id,type\nL-1,{ACID}\nL-2,nonsense\n")
    expect(row(page, "nonsense").get_by_role("cell")).to_contain_text(["3", "type", "no such"])
    upload(page, "Upload a worklist", f"id,type,urgency\nL-1,{ACID},0\nL-2,{DENSE},1\n")
    for sample, position in [("L-1", 1), ("L-2", 37)]:
        scan(page, sample)
        expect(page.locator(".is-place .request b")).to_have_text([sample, str(position)])
        scan(page, sample)
        expect(page.locator(".is-loaded .request b")).to_have_text([sample, str(position)])

    go(page, "Plan")
    expect(page.locator("[data-row=pump1] .work title")).to_contain_text("L-1: pump1, 7 min 40 s")
    button(page, "Start").click()
    expect(page.get_by_text("No move is planned")).to_be_visible()
    expect(page.locator("[data-row=exit] .arrival")).to_have_count(2)
    button(page, "By sample").click()
    expect(page.locator("[data-row='L-2'] .carried")).to_have_count(4)
    go(page, "Cell")
    expect(page.get_by_title("Lane 8").locator("b")).to_have_text("1")

    go(page, "Samples")
    density = lab.get("/samples/L-2")["results"]["density"]["value"]
    expect(row(page, "L-2")).to_contain_text(f"Density {density:.5g} g/cm³")
    page.get_by_label("Search").fill("l-2")
    expect(row(page, "L-1")).to_have_count(0)
    with page.expect_download() as download:
        button(page, "Results CSV").click()
    results = download.value.path().read_text()
    assert "L-2" in results and "L-1" not in results
    assert lab.world.damage == []


def test_an_id_full_of_markup_stays_text_until_its_bottle_is_cancelled_and_gone(page, open_lab):
    lab = open_lab()
    lab.register(("plain", ACID, 2))
    policy = page.goto(lab.link()).headers["content-security-policy"]
    assert "default-src 'none'" in policy and "unsafe" not in policy
    go(page, "Loading")
    scan(page, MARKUP)
    page.get_by_label("Type: code").fill(ACID)
    page.locator(".picker").get_by_role("button", name=ACID).click()
    expect(page.locator(".request b").first).to_have_text(MARKUP)
    button(page, "It is in position 1").click()
    expect(page.locator(".is-loaded")).to_contain_text(MARKUP)
    go(page, "Plan")
    expect(page.locator("[data-row=pump1] title").filter(has_text=MARKUP).first).to_be_attached()

    go(page, "Samples")
    button(page, MARKUP).click()
    button(page, "Cancel the sample").click()
    expect(page.get_by_role("alertdialog", name=f"Cancel {MARKUP}?")).to_be_visible()
    expect(page.locator(".stage img")).to_have_count(0)
    agree(page, "Cancel the sample")
    expect(row(page, MARKUP)).to_contain_text("to be taken out of the rack")
    go(page, "Loading")
    button(page, "Record removal by hand").click()
    agree(page, "It is out")
    expect(page.get_by_text(f"The removal of {MARKUP} is recorded")).to_be_visible()
    assert [bottle["id"] for bottle in lab.get("/cell")["bottles"]] == ["plain"]


def test_a_cell_with_three_shelves_and_long_names_fits_a_tablet(page, open_lab):
    cell_file, table, _ = MORNINGS["dairy"]
    lab = open_lab(cell=load_cell(cell_file))
    lab.post("/sample-types/import", content=table.read_bytes())
    lab.post("/flows", json={"samples": [{"id": "L-1", "type": "C1"}]})
    page.goto(lab.link())
    expect(station(page, "analyseur-infrarouge-2")).to_contain_text("matière-grasse, cryoscopie")
    for each in lab.get("/cell")["stations"]:
        expect(station(page, each["name"])).to_be_in_viewport(ratio=0.99)


def test_another_cell_is_drawn_from_its_file_and_fits_each_screen(page, open_lab, tmp_path):
    pump = '[[stations]]\nname = "pump7"\nkind = "pump"\nlocation = "PUMP7"\nmatrices = ["ACIDE"]'
    text = SICP_FILE.read_text("utf-8").replace("count = 22", "count = 10")
    (tmp_path / "cell.toml").write_text(f"{text}\n{pump}", "utf-8")
    lab = open_lab(cell=load_cell(tmp_path / "cell.toml"))
    lab.register(("L-1", ACID))
    page.goto(lab.link())
    expect(state(page)).to_have_text("Paused")
    expect(station(page, "rack").locator(".slot")).to_have_count(32)
    for width, height in [(1920, 1080), (1024, 768), (768, 1024)]:
        page.set_viewport_size({"width": width, "height": height})
        for part in (station(page, "pump7"), station(page, "exit"), page.locator(".halt")):
            expect(part).to_be_in_viewport(ratio=0.99)
