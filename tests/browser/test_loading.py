"""A technician with a tray of bottles and a scanner."""

import random
import re

from playwright.sync_api import expect

from supervisor.examples import EXAMPLES
from tests.browser.scanners import SCANNERS, Scanner, scan
from tests.browser.steps import ACID, COLD, FAST, button, go, state

TRAY = 15


def open_loading(page, lab):
    page.goto(lab.link())
    expect(state(page)).to_have_text("Paused")
    page.keyboard.press("Alt+l")
    expect(page.get_by_label("Scan a bottle")).to_be_focused()


def monday(lab):
    lab.post("/sample-types/import", content=(EXAMPLES / "monday.csv").read_bytes())
    return [each["code"] for each in lab.get("/sample-types")["items"]]


def position_shown(page, sample):
    expect(page.locator(".is-place .which b")).to_have_text(sample)
    return int(page.locator(".where b").inner_text())


def expect_loaded(page, sample, position):
    expect(page.locator(".is-loaded .request b")).to_have_text([sample, str(position)])


def rack(lab):
    return {bottle["id"]: bottle["position"] for bottle in lab.get("/cell")["bottles"]}


def test_a_tray_in_any_order_takes_two_scans_or_presses_a_bottle_with_any_scanner(page, open_lab):
    lab, chance = open_lab(), random.Random(14)
    types = chance.sample(monday(lab), TRAY)
    tray = [{"id": f"Qa-26/{n:02}", "type": code} for n, code in enumerate(types)]
    lab.post("/flows", json={"samples": tray})
    chance.shuffle(tray)
    open_loading(page, lab)
    placed = {}
    for number, sample in enumerate(bottle["id"] for bottle in tray):
        scanner = SCANNERS[number % len(SCANNERS)]
        scan(page, sample, scanner)
        position = position_shown(page, sample)
        assert rack(lab) == placed, "the first scan only asks"
        if number % 2:
            page.keyboard.press("Enter")
        else:
            scan(page, sample, scanner)
        expect_loaded(page, sample, position)
        placed[sample] = position
    assert rack(lab) == placed and len(placed) == TRAY


def test_a_round_without_a_lims_is_registered_in_eighteen_presses(page, open_lab):
    lab = open_lab()
    codes = random.Random(14).sample(monday(lab), TRAY)
    page.goto(lab.link())
    go(page, "Loading")
    page.get_by_role("link", name="Tick a round").click()
    day = page.get_by_label("Sampled").input_value()
    for code in codes:
        page.get_by_role("checkbox", name=re.compile(f"^{code} ")).click()
    button(page, "Register 15 samples").click()
    expect(page.get_by_text("15 samples registered")).to_be_visible()
    samples = lab.get("/samples")["items"]
    assert {(s["id"], s["type"]) for s in samples} == {(f"{c}-{day}", c) for c in codes}

    expect(page.get_by_label("Scan a bottle")).to_be_focused()
    scan(page, codes[0])
    expect(page.locator(".is-place .which b")).to_have_text(f"{codes[0]}-{day}")
    page.get_by_role("link", name="Tick a round").click()
    button(page, "Tick all that are shown").click()
    expect(button(page, f"Register {56 - TRAY} samples")).to_be_visible()


def test_an_unknown_bottle_is_given_the_type_that_was_typed_and_is_placed(page, open_lab):
    lab = open_lab()
    monday(lab)
    lab.register(("earlier", ACID))
    page.goto(lab.link())
    expect(page.get_by_role("main", name="Cell")).to_be_focused()
    scan(page, "A-17", Scanner(prefix="]C1", belgian=True))
    expect(page.get_by_role("heading", name="A-17 is not registered")).to_be_visible()
    expect(page.get_by_label("Type: code")).to_be_focused()
    page.keyboard.type("55")
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="55 E425")).to_be_focused()
    assert lab.get("/samples?id=A-17")["items"] == []
    page.keyboard.press("Enter")
    position = position_shown(page, "A-17")
    page.keyboard.press("Enter")
    expect_loaded(page, "A-17", position)
    assert lab.get("/samples/A-17")["type"] == "55"


def test_a_near_miss_offers_the_sample_and_names_the_cause(page, open_lab):
    lab = open_lab()
    lab.register(("Wq-1.5/m", ACID), ("0042", ACID), ("Gone-1", ACID), ("Tw", ACID), ("TW", ACID))
    lab.post("/samples/Gone-1/cancel")
    open_loading(page, lab)
    for label, scanner, sample, cause in [
        ("Wq-1.5/m", Scanner(prefix="]d2"), "Wq-1.5/m", "prefix"),
        ("42", Scanner(), "0042", "zeros"),
        ("Wq-1.5/m", Scanner(belgian=True), "Wq-1.5/m", "US keyboard"),
        ("Gone-1", Scanner(caps_lock=True), "Gone-1", "Caps Lock"),
    ]:
        scan(page, label, scanner)
        expect(page.locator(".which b")).to_have_text(sample)
        expect(page.get_by_text("The scan gave")).to_contain_text(cause)
        expect(page.locator(".picker")).to_have_count(0)
    scan(page, "tw")
    expect(page.locator(".is-several").get_by_role("button", name="tw")).to_have_count(2)
    assert rack(lab) == {}


def test_only_the_position_that_was_shown_is_recorded(page, open_lab):
    lab = open_lab()
    lab.register(("early", ACID, 1), ("A", ACID), ("B", COLD))
    open_loading(page, lab)
    scan(page, "A")
    assert position_shown(page, "A") == 2
    lab.post("/samples/early/remove")
    assert lab.get("/samples/A")["load_at"] == 2, "any other screen shows the same"
    scan(page, "B")
    position_shown(page, "B")
    expect(page.get_by_text("A was not confirmed. Is it in position 2?")).to_be_visible()
    button(page, "Yes, record it").click()
    expect(page.get_by_role("button", name="Position 2 · A")).to_be_visible()
    button(page, "Use position 40").click()
    button(page, "It is in position 40").dblclick(delay=150)
    expect_loaded(page, "B", 40)
    assert rack(lab) == {"A": 2, "B": 40}


def test_even_a_slow_scan_neither_sends_a_form_nor_starts_the_cell(page, open_lab):
    lab = open_lab()
    lab.register(("L 1", ACID))
    page.goto(lab.link())
    button(page, "pump1").click()
    page.get_by_label("Reason").focus()
    page.keyboard.type("L 1\n", delay=80)
    button(page, "Start").focus()
    page.keyboard.type("L 1\n", delay=80)
    position_shown(page, "L 1")
    cell = lab.get("/cell")
    assert cell["state"] == "paused" and all(each["in_service"] for each in cell["stations"])


def test_a_scanner_that_spells_by_alt_codes_does_not_start_the_cell(page, open_lab):
    lab = open_lab()
    lab.register(("L-1", ACID))
    page.goto(lab.link())
    button(page, "Start").focus()
    keyboard = page.context.new_cdp_session(page)
    for character in "L-1":
        event = {"type": "char", "key": character, "text": character}
        keyboard.send("Input.dispatchKeyEvent", event)
    page.keyboard.press("Enter")
    position_shown(page, "L-1")
    assert lab.get("/cell")["state"] == "paused"


def test_a_bottle_that_waits_while_the_cell_idles_is_called_for(page, open_lab):
    lab = open_lab(speed=FAST)
    lab.register(("L-1", ACID))
    page.goto(lab.link())
    button(page, "Start").click()
    page.get_by_role("link", name="See 1 warning").click()
    expect(page.get_by_role("heading", name="Bottles are waiting to be loaded")).to_be_visible()
    page.get_by_role("link", name="Load bottles").click()
    button(page, "L-1").click()
    position_shown(page, "L-1")
