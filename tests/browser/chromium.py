"""Finding and starting the machine's own Chromium."""

import os
import shutil

# The lightest first.
NAMES = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
MISSING = "no browser: install chromium, or name one in A465_CHROMIUM"
# Left to itself, Chromium calls its maker's hosts.
QUIET = (
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)


def find_chromium():
    named = os.environ.get("A465_CHROMIUM")
    return next(filter(None, map(shutil.which, [named] if named else NAMES)), None)


def launch(playwright):
    return playwright.chromium.launch(executable_path=find_chromium(), args=QUIET)
