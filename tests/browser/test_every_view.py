"""What must hold in every view and dialog: for scanners, for access, in French, on a tablet."""

import os
import random
import re
from contextlib import ExitStack
from itertools import cycle

import pytest
from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import expect

from supervisor.console.catalogues import read_catalogues
from tests.browser.mornings import WAITING, morning
from tests.browser.scanners import SCANNERS, scan
from tests.browser.tour import SCREENS, STOPS, visit

LABS = ("sicp", "water")
ROWS = 6
SEEDS = int(os.environ.get("A465_SEEDS", "1"))
"""With as many seeds as there are scanners, every control meets every scanner."""
HARMLESS = re.compile(r"/samples/.+/(offer|load)$|\?preview=true$")
"""Loading, and the upload with which the tour opens a preview."""

# A list has many controls that are alike. One of each sort stands for the rest.
CONTROLS = """(within) => {
  const root = document.querySelector(within);
  const seen = new Map();
  const all = root.querySelectorAll("a, button, input, select, textarea, summary, [tabindex]");
  return [root, ...all].filter((control) => {
    const item = control.closest("li, tr, nav, .choice, .slots, .ticks, .lanes, .station");
    const sort = item ? [item.tagName, item.classList[0], control.type, control.className].join()
      : control;
    seen.set(sort, (seen.get(sort) ?? 0) + 1);
    return seen.get(sort) === 1;
  });
}"""
WATCH_CONTROLS = """() => {
  const SEARCHES = "[type=search], [type=date], .picker input, [data-scan]";
  window.pressed = [];
  for (const type of ["click", "submit", "change"]) {
    addEventListener(type, ({ isTrusted, target }) => {
      const searches = type === "change" && target.matches(SEARCHES);
      if (isTrusted && !searches) pressed.push(`${type} ${target.outerHTML}`);
    }, true);
  }
}"""
FIELDS = """() => [...document
  .querySelectorAll("form:not([role=search]) :is(input, select, textarea)")]
  .map((field) => [field.value, field.checked])"""
FOCUS = f"""([within, index]) => {{
  ({CONTROLS})(within)[index]?.focus();
  return ({FIELDS})();
}}"""
SERIOUS = """async (within) => {
  const options = { resultTypes: ["violations"], preload: false, selectors: false };
  return (await axe.run(within, options)).violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .flatMap(({ nodes }) => nodes.map((node) => `${node.html} ${node.failureSummary}`));
}"""
DRAWN = "new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn, 20)))"
CUT_OFF = """() => [...document.querySelectorAll("#console *")].filter((each) => {
  const { overflowX, display } = getComputedStyle(each);
  if (each.closest("svg, .unseen, .id, input, select") || display === "inline") return false;
  const spills = each.scrollWidth > each.clientWidth + 1;
  if (each.matches(".state p") && each.scrollHeight > each.clientHeight + 4) return true;
  return spills && overflowX !== "visible" || each.getBoundingClientRect().right > innerWidth + 1;
}).map((each) => each.outerHTML.slice(0, 120))"""


@pytest.fixture(scope="module")
def labs(tab, tmp_path_factory):
    with ExitStack() as stack:
        yield {
            name: stack.enter_context(
                morning(
                    name,
                    tmp_path_factory.mktemp(name),
                    halted=True,
                    rows=ROWS,
                    restored=name == "sicp",
                )
            )
            for name in LABS
        }


def enter(page, lab):
    page.goto(lab.link())
    expect(page.locator(".floor")).to_be_visible()


@pytest.mark.parametrize("seed", range(SEEDS))
def test_a_scan_does_nothing_but_load_or_search_whatever_has_the_focus(page, labs, seed):
    lab, chance, changes = labs["sicp"], random.Random(seed), []
    scanners = cycle(SCANNERS[seed % len(SCANNERS) :] + SCANNERS[: seed % len(SCANNERS)])
    in_cell = lab.get("/cell")["bottles"][0]["id"][-8:]
    enter(page, lab)
    page.evaluate(WATCH_CONTROLS)

    def note(request):
        if request.method != "GET" and not HARMLESS.search(request.url):
            changes.append(request.url)

    page.on("request", note)
    for name, stop in STOPS.items():
        visit(page, stop)
        count = page.evaluate(f"within => ({CONTROLS})(within).length", stop.within)
        for index in range(count):
            visit(page, stop)
            fields = page.evaluate(FOCUS, [stop.within, index])
            label = chance.choice(["Z 9", "308", in_cell, *[WAITING] * (name != "placing")])
            scanner = next(scanners)
            scan(page, label, scanner)
            case = (name, index, label, scanner)
            pressed, after = page.evaluate(f"[pressed, ({FIELDS})()]")
            assert pressed == [] and after in (fields, []), case
    page.remove_listener("request", note)
    assert changes == []


@pytest.mark.parametrize(("name", "language"), [("sicp", "fr"), ("water", "en")])
def test_every_view_is_accessible_translated_and_whole_on_a_tablet(page, labs, name, language):
    catalogue = read_catalogues().get(language, {})
    english = {text for text, entry in catalogue.items() if text != entry}
    enter(page, labs[name])
    page.locator(".me").click()
    with page.expect_request("**/api/v1/me") as asked:
        page.locator(f".panel [lang={language}]").click()
    assert asked.value.headers["accept-language"].startswith(language)
    expect(page.locator("html")).to_have_attribute("lang", language)
    page.evaluate("localStorage.clear()")
    page.evaluate(AXE_SCRIPT)
    screens, faults = ["landscape", "portrait"], []
    for title, stop in STOPS.items():
        visit(page, stop)
        lines = {line.strip() for line in page.locator("#console").inner_text().splitlines()}
        found = [*lines & english, *page.evaluate(SERIOUS, stop.within)]
        for screen in screens:
            page.set_viewport_size(dict(zip(("width", "height"), SCREENS[screen], strict=True)))
            found += page.evaluate(f"{DRAWN}.then({CUT_OFF})")
        screens.reverse()
        faults += [f"{title}: {fault}" for fault in found]
    assert not faults, "\n".join(faults)


def test_the_rack_has_one_shape_in_every_view_and_on_every_screen(page, labs):
    enter(page, labs["sicp"])
    rows = """slots => Object.values(Object.groupBy(slots, (slot) =>
        Math.round(slot.getBoundingClientRect().top))).map((row) => row.length)"""
    for width, height in SCREENS.values():
        page.set_viewport_size({"width": width, "height": height})
        for stop in (STOPS["cell"], STOPS["loading"]):
            visit(page, stop)
            assert page.locator(".rack .slot").evaluate_all(rows) == [7, 7, 11, 11, 8]
