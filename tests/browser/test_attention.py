"""The sound and the notification that call somebody to a fault."""

import re

from playwright.sync_api import expect

from tests.browser.steps import ACID, FAST, button, state

LISTEN = """() => {
  const start = OscillatorNode.prototype.start;
  OscillatorNode.prototype.start = function (time) {
    document.body.dataset.notes = Number(document.body.dataset.notes ?? 0) + 1;
    start.call(this, time);
  };
  const shown = new Set();
  const list = () => (document.body.dataset.notified = [...shown].join("; "));
  window.Notification = class {
    static permission = "granted";
    constructor(title, { body }) {
      shown.add((this.text = `${title}: ${body}`));
      list();
    }
    close() {
      shown.delete(this.text);
      list();
    }
  };
}"""


def test_a_fault_sounds_and_notifies_until_it_is_silenced_or_answered(page, open_lab):
    lab = open_lab(speed=FAST)
    lab.register(("L-1", ACID, 1))
    lab.fault("fail_job", "decap1", "the cap is stuck")
    page.goto(lab.link())
    expect(state(page)).to_have_text("Paused")
    page.evaluate(LISTEN)
    body = page.locator("body")
    button(page, "Start").click()
    failed = re.compile("A task has failed.*cap is stuck")
    expect(body).to_have_attribute("data-notified", failed)
    expect(body).to_have_attribute("data-notified", re.compile("has been open too long"))
    assert int(body.get_attribute("data-notes")) > 0
    button(page, "Silence").click()
    expect(button(page, "Silence")).to_have_count(0)
    expect(state(page)).to_have_text("Running, needs you")
    lab.post("/samples/L-1/retry")
    expect(body).not_to_have_attribute("data-notified", failed)
