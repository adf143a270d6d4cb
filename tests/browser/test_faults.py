"""When something goes wrong: the arm, a station, the connection."""

import re

from playwright.sync_api import expect

from tests.browser.steps import ACID, FAST, agree, button, go, row, state, station


def test_an_arm_fault_is_recovered_and_the_sample_ends_in_its_lane(page, open_lab):
    lab = open_lab(speed=FAST)
    lab.register(("L-1", ACID, 1))
    lab.fault("fail_arm", 2, "during", "carry")
    page.goto(lab.link())
    button(page, "Start").click()
    expect(state(page)).to_have_text("Needs you")
    expect(button(page, "Start")).to_be_disabled()
    page.get_by_role("link", name="Say where the bottle is").click()
    expect(page.get_by_role("article").filter(has_text="The arm has a fault")).to_contain_text(
        "What to do: Check the arm's power"
    )
    expect(page.get_by_role("radio")).to_have_count(4)
    expect(page.get_by_role("radio", checked=True)).to_have_count(0)
    page.get_by_role("radio", name=re.compile("In the gripper.*Most likely")).check()
    button(page, "Record the answer").click()
    agree(page, "Go back")
    assert lab.get("/cell")["state"] == "needs_operator"
    button(page, "Record the answer").click()
    agree(page, "Yes, I have looked")
    expect(state(page)).to_contain_text("Paused")
    button(page, "Start").click()
    go(page, "Samples")
    expect(row(page, "L-1")).to_contain_text("exit lane 8")
    assert (lab.world.find("L-1"), lab.world.damage) == (("exit", 8), [])


def test_a_failed_uncapping_is_retried_and_a_failed_pumping_is_given_up(page, open_lab):
    lab = open_lab(speed=FAST)
    lab.register(("L-1", ACID, 1))
    lab.fault("fail_job", "decap1", "the cap is stuck")
    lab.fault("fail_job", "pump1", "the needle is blocked")
    page.goto(lab.link())
    button(page, "Start").click()
    expect(state(page)).to_have_text("Running, needs you")
    expect(station(page, "decap1")).to_contain_text("Fault")
    go(page, "Alarms")
    stuck = page.get_by_role("article").filter(has_text="the cap is stuck")
    expect(button(stuck, "Retry the task")).to_be_visible()
    expect(button(stuck, "Give up the task")).to_have_count(0)
    button(stuck, "Retry the task").click()
    agree(page, "Retry")
    button(page.get_by_role("article").filter(has_text="needle"), "Give up the task").click()
    agree(page, "Give up the task")
    failed = page.get_by_role("article").filter(has_text="A sample has failed")
    button(failed, "Acknowledge").click()
    expect(failed).to_have_count(0)
    assert lab.get("/samples/L-1")["state"] == "failed"


def test_halt_is_one_press_even_while_a_question_is_open(page, open_lab):
    lab = open_lab()
    lab.register(("L-1", ACID, 1))
    page.goto(lab.link())
    go(page, "Samples")
    button(page, "L-1").click()
    button(page, "Cancel the sample").click()
    expect(page.get_by_role("alertdialog")).to_be_visible()
    lab.post("/cell/start")
    expect(state(page)).to_have_text("Running")
    with page.expect_response("**/cell/halt"):
        page.get_by_role("button", name="Halt Not an emergency stop").click()
    assert lab.get("/cell")["stopped_by"] == "halt"


def test_a_station_goes_out_of_service_and_comes_back(page, open_lab):
    lab = open_lab()
    lab.register(("L-1", ACID, 1))
    page.goto(lab.link())
    button(page, "pump1").click()
    page.get_by_label("Reason").fill("new tubing")
    button(page, "Take out of service").click()
    expect(station(page, "pump1")).to_contain_text("Out of service")
    blocked = station(page, "rack").get_by_role("button", name="Blocked")
    expect(blocked).to_be_visible()
    expect(page.get_by_role("complementary")).to_contain_text("new tubing")
    button(page, "Put back in service").click()
    expect(blocked).to_have_count(0)


def test_it_picks_up_after_a_restart_with_what_was_typed(page, open_lab):
    lab = open_lab()
    page.goto(lab.link())
    button(page, "Start").click()
    expect(state(page)).to_have_text("Running")
    go(page, "Loading")
    page.get_by_label("Scan a bottle").fill("half typed")
    lab.shut_down()
    expect(state(page)).to_have_text("Connection lost")
    page.keyboard.press("Alt+h")
    expect(page.get_by_text(re.compile("Halt not confirmed.*emergency stop"))).to_be_visible()
    with page.expect_response("**/events/stream"):
        lab.boot()
    expect(state(page)).to_have_text("Paused")
    lab.register(("L-1", ACID))
    expect(page.locator(".later")).to_contain_text("L-1")
    expect(page.get_by_label("Scan a bottle")).to_have_value("half typed")
    expect(page.get_by_label("Scan a bottle")).to_be_focused()
