"""Real Chromium: the one that GBDMP_BROWSER names, or one on the PATH, or Playwright's own."""

import os
import shutil
from contextlib import contextmanager

from playwright.sync_api import Error, sync_playwright

_NAMES = ("chromium", "chromium-browser", "google-chrome")
_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


@contextmanager
def chromium(if_missing=None):
    named = os.environ.get("GBDMP_BROWSER")
    path = named or next(filter(None, map(shutil.which, _NAMES)), None)
    with sync_playwright() as playwright:
        try:
            browser = playwright.chromium.launch(executable_path=path, args=_QUIET)
        except Error:
            if if_missing and not named:
                if_missing("no Chromium could be started: install one, or name it in GBDMP_BROWSER")
            raise
        yield browser
        browser.close()
