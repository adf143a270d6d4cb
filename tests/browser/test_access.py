"""Signing in, roles, the keyboard, and using a page that keeps changing."""

from playwright.sync_api import expect

from tests.browser.steps import ACID, COLD, button, go, row, state


def sign_out(page):
    page.get_by_role("button", name="Settings").click()
    button(page, "Sign out").click()


def test_a_link_signs_in_and_leaves_no_token_in_the_address(page, open_lab):
    lab = open_lab()
    page.goto(lab.link())
    expect(state(page)).to_have_text("Paused")
    assert page.url == f"{lab.address}/"
    expect(page.get_by_text("Simulated")).to_be_visible()
    sign_out(page)
    assert page.evaluate("sessionStorage.length + localStorage.length") == 0
    page.get_by_label("Token").fill("a465_wrong")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("not valid")
    page.get_by_label("Token").fill(f" {lab.tokens['viewer']} ")
    page.get_by_label("Stay signed in").check()
    button(page, "Sign in").click()
    expect(state(page)).to_have_text("Paused")
    page.evaluate("sessionStorage.clear()")  # As closing the tab would.
    page.reload()
    expect(page.get_by_text("bench-viewer")).to_be_attached()
    sign_out(page)
    assert page.evaluate("localStorage.length") == 0


def test_each_role_is_shown_only_what_it_may_do(page, open_lab):
    lab = open_lab()
    lab.register(("L-1", ACID, 1))
    for role, registers, operates in [("viewer", 0, 0), ("lims", 1, 0), ("operator", 1, 1)]:
        page.goto(lab.link(role))
        expect(page.get_by_text(f"bench-{role}")).to_be_attached()
        expect(page.get_by_role("button", name="Halt")).to_have_count(operates)
        button(page, "pump1").click()
        expect(page.get_by_role("complementary")).to_contain_text("In service")
        expect(button(page, "Take out of service")).to_have_count(operates)
        go(page, "Loading")
        expect(page.get_by_role("link", name="Tick a round")).to_have_count(registers)
        page.get_by_role("button", name="Position 1 · L-1").click()
        expect(page.get_by_role("complementary")).to_contain_text("Where it has been")
        expect(button(page, "Cancel the sample")).to_have_count(registers)
        expect(button(page, "Record removal by hand")).to_have_count(operates)


def tab_to(page, target, key="Tab"):
    expect(target).to_be_visible()
    for _ in range(40):
        if target.evaluate("element => element === document.activeElement"):
            return
        page.keyboard.press(key)
    raise AssertionError(f"{key} does not reach {target}")


def test_start_halt_and_recovery_need_no_pointer(page, open_lab):
    # So slow that the first move outlasts the test.
    lab = open_lab(speed=0.5)
    lab.register(("L-1", COLD, 37))
    keys = page.keyboard
    page.goto(lab.link())
    expect(page.get_by_role("main", name="Cell")).to_be_focused()
    keys.press("Alt+s")
    tab_to(page, button(page, "L-1"))
    keys.press("Enter")
    expect(page.get_by_role("complementary", name="L-1")).to_be_focused()
    keys.press("Escape")
    expect(button(page, "L-1")).to_be_focused()
    tab_to(page, button(page, "Start"), "Shift+Tab")
    keys.press("Enter")
    expect(row(page, "L-1")).to_contain_text("Being moved")
    keys.press("Alt+h")
    expect(state(page)).to_have_text("Needs you")
    keys.press("Alt+a")
    tab_to(page, page.get_by_role("radio", name="Still at rack position 37"))
    keys.press("Space")
    tab_to(page, button(page, "Record the answer"))
    keys.press("Enter")
    expect(button(page, "Go back")).to_be_focused()
    keys.press("Tab")
    keys.press("Enter")
    expect(state(page)).to_have_text("Paused")
    assert lab.get("/samples/L-1")["state"] == "loaded"


def test_new_rows_take_neither_the_focus_nor_a_click(page, open_lab):
    lab = open_lab()
    lab.register(("L-1", ACID))
    page.goto(lab.link())
    go(page, "Samples")
    button(page, "L-1").focus()
    lab.register(("L-2", ACID))
    expect(row(page, "L-2")).to_be_visible()
    expect(button(page, "L-1")).to_be_focused()

    # With the page's clock stopped, no press is long enough for the console to give up on it.
    page.evaluate("() => { const now = performance.now(); performance.now = () => now; }")
    button(page, "L-1").hover()
    page.mouse.down()
    lab.register(("L-3", ACID))
    for _ in range(2):
        page.wait_for_event("response", lambda response: "/samples?" in response.url)
    page.mouse.up()
    page.evaluate("() => { delete performance.now; }")
    expect(page.get_by_role("complementary", name="L-1")).to_be_visible()
