"""Putting mistakes right, running a sample again, and emptying the lanes."""

from playwright.sync_api import expect

from supervisor.cell.file import SICP_FILE, load_cell
from supervisor.examples import EXAMPLES
from tests.browser.scanners import scan
from tests.browser.steps import ACID, DENSE, FAST, agree, button, go, row, state, station, upload

BRINE = "124"


def test_until_the_arm_has_a_bottle_all_can_be_put_right(page, open_lab):
    lab = open_lab()
    lab.register(("L-1", ACID, 1))
    lab.post("/sample-types/import", content=(EXAMPLES / "monday.csv").read_bytes())
    page.goto(lab.link())
    go(page, "Loading")
    scan(page, "L-1")
    card = station(page, "The bottle in hand")
    button(card, "It is in another position").click()
    button(page, "Use position 5").click()
    expect(card).to_contain_text("It is already loaded: rack position 5")
    button(card, "Change its type").click()
    page.get_by_label("Type: code").fill(BRINE)
    page.locator(".picker").get_by_role("button", name=BRINE).click()
    expect(card).to_contain_text(f"{BRINE} · ")
    lab.post("/samples/L-1/cancel")
    scan(page, "L-1")
    button(card, "Undo the cancellation").click()
    button(card, "It is not in the rack").click()
    expect(page.locator(".is-place")).to_be_visible()
    page.keyboard.press("Enter")
    button(card, "Undo").click()
    expect(page.locator(".is-idle")).to_be_visible()
    sample = lab.get("/samples/L-1")
    assert (sample["state"], sample["type"]) == ("registered", BRINE)


def test_a_full_lane_is_emptied_in_one_press_and_a_failed_sample_is_run_again(
    page, open_lab, tmp_path
):
    text = SICP_FILE.read_text("utf-8").replace("lanes = 16", "lanes = 16\ncapacity = 2")
    (tmp_path / "cell.toml").write_text(text, "utf-8")
    lab = open_lab(speed=FAST, cell=load_cell(tmp_path / "cell.toml"))
    lab.register(("bad", ACID, 1), ("good", DENSE, 37))
    lab.fault("fail_job", "pump1", "the needle is blocked")
    page.goto(lab.link())
    button(page, "Start").click()
    expect(state(page)).to_have_text("Running, needs you")
    lab.post("/samples/bad/fail")
    expect(page.get_by_title("Lane 5")).to_contain_class("good")
    expect(page.get_by_title("Lane 8")).to_contain_class("doubtful")
    lab.register(("second", ACID, 2), ("third", ACID, 3))
    go(page, "Lanes")
    lane = station(page, "Lane 8")
    expect(lane).to_contain_text("Full")
    expect(lane.get_by_role("listitem").filter(has_text="bad")).to_contain_text("Failed")
    button(lane, "Mark as emptied").click()
    expect(lane).to_contain_text("1 of 2")
    assert lab.get("/samples/bad")["collected_at"]

    go(page, "Loading")
    scan(page, "bad")
    button(page, "Run it again").click()
    agree(page, "Run it again")
    expect(page.locator(".is-place .which b")).to_have_text("bad")
    scan(page, "bad")
    go(page, "Samples")
    button(page, "bad").click()
    panel = page.get_by_role("complementary")
    expect(panel.locator(".tags")).to_contain_text("Done")
    expect(panel.get_by_role("table").last).to_contain_text("Failed")
    assert lab.world.damage == []


def test_an_upload_shows_a_lost_digit_first_and_can_reach_waiting_samples(page, open_lab):
    lab = open_lab()
    lab.register(("L-1", ACID))
    page.goto(lab.link())
    go(page, "Treatments")
    heading = "code,name,urgency,bottle,matrix,pump,pump_s,lane,cool_s,density_s,"
    heading += "Fabrication,Libellé,colour\n"
    acid = f"{ACID},G330/E1.1/1111,0,PLT100,ACIDE,1,46,8,0,0,Électrolyse,Acide du matin,red\n"
    upload(page, "Upload a table", heading + acid)
    expect(row(page, "Pumping, in seconds").get_by_role("cell")).to_contain_text(
        ["460", "46 A large change"]
    )
    expect(page.get_by_text("These columns were not read: colour")).to_be_visible()
    assert lab.get(f"/sample-types/{ACID}")["pump_s"] == 460
    button(page, "Save, and apply to 1 waiting sample").click()
    expect(page.get_by_text("1 waiting sample has the new treatment")).to_be_visible()
    assert lab.get("/samples/L-1")["treatment"]["pump_s"] == 46
    page.get_by_label("Type: code").fill("electrolyse matin")
    expect(page.locator("tbody tr")).to_contain_text(["Acide du matin · Électrolyse"])
    expect(page.locator("tbody tr")).to_have_count(1)
