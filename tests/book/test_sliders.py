"""A slider's own HTML, driven in headless Chromium, and what a notebook stores."""

import json
from base64 import b64decode

import numpy as np
import pytest
from playwright.sync_api import expect
from plotly.offline import get_plotlyjs

from retrialq.plots import sliders

PLOTLY = "application/vnd.plotly.v1+json"


def stored(frames, start="2"):
    bundles = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sliders, "display", lambda bundle, raw: bundles.append(bundle))
        sliders.slider("lines", frames, label="slope", start=start, alt='A "line".')
    return bundles[0]


def lines(points=6):
    x = list(range(points))
    return {
        str(slope): [{"name": "</script>", "x": x, "y": [slope * k for k in x]}]
        for slope in (1, 2, 5)
    }


@pytest.fixture(scope="module")
def phone(browser):
    screen = {"width": 390, "height": 844}
    return browser.new_context(viewport=screen, has_touch=True, offline=True)


@pytest.fixture
def page(phone):
    page = phone.new_page()
    page.set_content(f"<script>{get_plotlyjs()}</script>{stored(lines())['text/html']}")
    return page


def drawn_slope(page):
    return page.evaluate("document.getElementById('lines')._fullData[0].y[1]")


def test_the_keyboard_moves_a_slider_and_its_picture(page):
    control = page.get_by_role("slider", name="slope")
    assert drawn_slope(page) == 2
    page.keyboard.press("Tab")
    expect(control).to_be_focused()
    for key, slope in ("ArrowRight", 5), ("Home", 1):
        page.keyboard.press(key)
        expect(control).to_have_attribute("aria-valuetext", str(slope))
        expect(page.locator("#lines-value")).to_have_text(str(slope))
        assert drawn_slope(page) == slope


def test_a_finger_moves_a_slider_that_fits_a_phone(page):
    expect(page.get_by_role("img", name='A "line".')).to_be_visible()
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.get_by_role("slider").tap(position={"x": 360, "y": 20})
    expect(page.locator("#lines-value")).to_have_text("5")
    assert drawn_slope(page) == 5


def test_jupyterlabs_figure_moves_through_the_same_frames(page):
    page.evaluate("figure => Plotly.newPlot('lines', figure)", stored(lines())[PLOTLY])
    assert drawn_slope(page) == 2
    page.evaluate("Plotly.animate('lines', ['5'], {frame: {duration: 0}})")
    assert drawn_slope(page) == 5


def test_a_heatmap_keeps_its_rows():
    z = np.arange(6.0).reshape(2, 3)
    (trace,) = stored({"2": [{"type": "heatmap", "z": z.tolist()}]})[PLOTLY]["data"]
    shape = [int(size) for size in trace["z"]["shape"].split(",")]
    found = np.frombuffer(b64decode(trace["z"]["bdata"]), "<f4").reshape(shape)
    assert found.tolist() == z.tolist()


def test_more_points_take_no_more_lines_in_a_notebook():
    def length(bundle):
        text = json.dumps(bundle[PLOTLY], indent=1) + bundle["text/html"]
        return text.count("\n")

    assert length(stored(lines(1000))) == length(stored(lines(10)))


def test_faulty_frames_are_named():
    with pytest.raises(ValueError, match="start must be one of"):
        stored(lines(), start="3")
    with pytest.raises(ValueError, match="same number of traces"):
        stored(lines() | {"7": []})
