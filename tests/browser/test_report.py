"""The manager's report."""

from playwright.sync_api import expect

from tests.browser.steps import ACID, DENSE, FAST, button, go
from tests.supervisor.api.lab import eventually


def test_the_report_follows_its_days_and_gives_their_workbook(page, open_lab):
    lab = open_lab(speed=FAST)
    lab.register(("L-1", ACID, 1), ("L-2", DENSE, 37))
    lab.post("/cell/start")
    eventually(lambda: lab.get("/report")["done"] == 2)
    page.goto(lab.link("viewer"))
    go(page, "Report")
    figures = page.locator(".report .whole")
    expect(figures).to_contain_text("Samples done2")
    expect(page.locator(".bar-chart .highest")).to_have_count(1)
    expect(page.locator(".column-chart").first.get_by_role("listitem")).to_have_count(7)
    with page.expect_download() as download:
        button(page, "Results for Excel").click()
    assert download.value.suggested_filename.endswith(".xlsx")
    page.get_by_label("Last day").fill("2020-01-31")
    expect(page.get_by_text("The last day comes before the first.")).to_be_visible()
    page.get_by_label("First day").fill("2020-01-01")
    expect(page.get_by_text("No sample ended on these days.")).to_be_visible()
    button(page, "30 days").click()
    expect(page.locator(".column-chart").first.get_by_role("listitem")).to_have_count(30)
    expect(page.get_by_label("First day")).not_to_have_value("2020-01-01")
