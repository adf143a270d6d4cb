"""What a technician does, and looks at, in every test."""

from playwright.sync_api import expect

FAST = 1000
# Types of the nine-sample case.
ACID, DENSE, COLD = "308", "26", "123"


def state(page):
    return page.get_by_role("region", name="State of the cell").get_by_role("status")


def button(within, name):
    return within.get_by_role("button", name=name, exact=True)


def go(page, view):
    page.get_by_role("navigation").get_by_role("link", name=view).click()
    expect(page.get_by_role("main", name=view)).to_be_visible()


def agree(page, answer):
    button(page.get_by_role("alertdialog"), answer).click()


def row(page, text):
    return page.get_by_role("row").filter(has_text=text)


def station(page, name):
    return page.get_by_role("region", name=name, exact=True)


def upload(page, label, text):
    file = {"name": "list.csv", "mimeType": "text/csv", "buffer": text.encode()}
    button(page, f"{label}…").set_input_files(file)
