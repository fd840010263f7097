import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

# The headless shell draws the same pages as the whole browser, for much less work.
CHROMIUMS = "chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"


@pytest.fixture(scope="module")
def browser():
    names = filter(None, (os.environ.get("CHROMIUM"), *CHROMIUMS))
    if not (path := next(filter(None, map(shutil.which, names)), None)):
        pytest.skip("Chromium is not on the PATH, nor named by $CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)
