"""What an operator says to a cell that is unsure, and how they leave it."""

import re

from playwright.sync_api import expect

from supervisor.store.backup import back_up
from supervisor.store.database import Database
from supervisor.store.restore import restore
from tests.browser.steps import ACID, DENSE, FAST, agree, button, go, row, state
from tests.supervisor.api.lab import eventually


def test_a_restored_cell_is_checked_place_by_place_before_it_starts(page, open_lab, tmp_path):
    lab = open_lab(speed=FAST)
    lab.register(("L-1", ACID, 1), ("L-2", ACID, 2), ("L-3", DENSE, 37))
    lab.shut_down()
    backup = back_up(lab.database.path, tmp_path / "backups")
    lab.database.close()
    restore(backup, lab.settings.data)
    lab.database = Database(lab.settings.data)
    lab.boot()
    page.goto(lab.link())
    expect(button(page, "Start")).to_be_disabled()
    page.get_by_role("link", name="Check the cell").click()
    button(page.locator(".listed", has_text="L-2"), "It had already finished").click()
    agree(page, "Yes, already finished")
    expect(page.locator(".listed")).to_have_count(2)
    button(page, "The cell is as listed").click()
    expect(page.get_by_role("alertdialog")).to_have_count(0)
    for box in page.get_by_role("checkbox").all():
        box.check()
    button(page, "The cell is as listed").click()
    agree(page, "Yes, I have looked")
    expect(state(page)).to_have_text("Paused")
    go(page, "Samples")
    expect(row(page, "L-2")).to_contain_text("Check the result")
    assert [lab.get(f"/samples/L-{n}")["state"] for n in (1, 2)] == ["loaded", "done"]


def test_a_task_is_stopped_and_then_said_to_have_finished(page, open_lab):
    lab = open_lab(speed=100)
    lab.register(("L-1", DENSE, 37))
    lab.fault("silence", "densimeter")
    lab.post("/cell/start")
    page.goto(lab.link())
    go(page, "Samples")
    eventually(lambda: lab.get("/samples/L-1")["task"] == "density")
    button(page, "L-1").click()
    button(page, "Stop the task").click()
    agree(page, "Stop the task")
    expect(page.get_by_role("complementary")).to_contain_text("stopped by the operator")
    expect(button(page, "Repeat it at another station")).to_have_count(0)
    button(page, "The task did finish").click()
    page.get_by_label("The value that it shows").fill("1.204")
    button(page, "The task did finish").click()
    (measured,) = eventually(lambda: lab.get("/samples/L-1")["results"]["measurements"])
    assert measured["value"] == 1.204


def test_the_arm_reaches_into_a_dead_station_only_once_it_is_seen_to_stand(page, open_lab):
    lab = open_lab(speed=300)
    lab.register(("L-1", ACID, 1))
    lab.fault("fail_job", "pump1")
    lab.post("/cell/start")
    eventually(lambda: lab.get("/cell")["alarms"])
    lab.fault("unreachable", "pump1")
    page.goto(lab.link())
    go(page, "Alarms")
    button(page, "Give up the task").first.click()
    agree(page, "Give up the task")
    button(page, "I have seen that it is stopped").first.click()
    assert lab.get("/samples/L-1")["station"] == "pump1"
    agree(page, "Yes, I have looked")
    eventually(lambda: lab.get("/samples/L-1")["state"] == "failed")


def test_an_answer_names_the_content_and_is_corrected_before_start(page, open_lab):
    lab = open_lab(speed=FAST)
    lab.register(("L-1", ACID, 1))
    lab.fault("fail_arm", 2, "during", "carry")
    lab.post("/cell/start")
    page.goto(lab.link())
    go(page, "Alarms")
    expect(page.get_by_role("region", name="Recovery")).to_contain_text(re.compile("holds.*ACIDE"))
    for answer in ("Taken out by hand", "In the gripper"):
        page.get_by_role("radio", name=answer).check()
        button(page, "Record the answer").click()
        agree(page, "Yes, I have looked")
        button(page, "Correct the answer").click()
    button(page, "Start").click()
    eventually(lambda: lab.get("/samples/L-1")["state"] == "done")
    assert lab.world.damage == []


def test_the_cell_is_locked_unlocked_and_wound_down(page, open_lab):
    lab = open_lab(speed=100)
    lab.register(("L-1", ACID, 1))
    page.goto(lab.link())
    button(page, "Wind down or lock").click()
    page.get_by_label("Your name").fill("Night shift")
    button(page, "Lock the cell").click()
    expect(page.get_by_role("region", name="State of the cell")).to_contain_text("Night shift")
    expect(button(page, "Start")).to_be_disabled()
    button(page, "Wind down or lock").click()
    button(page, "Unlock").click()
    agree(page, "Unlock")
    expect(state(page)).to_have_text("Paused")
    lab.fault("silence", "pump1")
    button(page, "Start").click()
    eventually(lambda: lab.get("/samples/L-1")["open"])
    button(page, "Wind down or lock").click()
    button(page, "Wind down").click()
    expect(state(page)).to_contain_text("Winding down")
    lab.fault("clear")
    expect(state(page)).to_contain_text("Paused")
    assert lab.get("/samples/L-1")["state"] == "done"
