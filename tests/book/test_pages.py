"""The built book, driven in headless Chromium from file:// addresses.

It is built afresh from the notebooks' stored outputs, which nbval checks.
"""

import re
from functools import cache
from io import BytesIO
from pathlib import Path
from urllib.parse import unquote, urlsplit
from urllib.request import url2pathname

import nbformat
import pytest
import yaml
from axe_playwright_python.sync_playwright import Axe
from matplotlib.image import imread
from playwright.sync_api import expect

from retrialq._storage import book_folder

TOC = (Path(__file__).parents[2] / "_toc.yml").read_text("utf-8")
PAGES = re.findall(r"(?:root|file): (\S+)", TOC)
# Here the code is what the reader came for.
TUTORIALS = {"notebooks/referee", "notebooks/own_queue"}
SCREENS = {
    "desktop": {"width": 1280, "height": 800},
    "phone": {"width": 390, "height": 844},
}
on_each_screen = pytest.mark.parametrize("screen", SCREENS)

# This lists what is amiss on a page.
FAULTS = """onPhone => {
  const all = selector => [...document.querySelectorAll(selector)];
  const brief = element => element.outerHTML.slice(0, 120);
  const prose = document.querySelector("article").cloneNode(true);
  prose.querySelectorAll("pre, code, script, mjx-container").forEach(e => e.remove());
  const overflows = e => e.scrollWidth > e.clientWidth + 1;
  const unlinked = text => {
    text.querySelectorAll("a, h1, h2, h3, .equation").forEach(e => e.remove());
    return text.textContent.match(/\\s\\(([1-9]\\d?|1[01]\\d|12[012])\\)/g) ?? [];
  };
  return [
    ...all("mjx-merror, mjx-mtext[style*=red], .problematic").map(brief),
    ...all(".math").filter(e => !e.querySelector("mjx-container")).map(brief),
    ...(prose.textContent.match(/\\$|\\\\[a-z]{2,}|\\{(glue|eval)|:::/g) ?? []),
    ...unlinked(prose),
    ...all("article img").filter(e => !e.naturalWidth || !e.alt).map(brief),
    ...(onPhone ? [] : all("div.math").filter(overflows).map(e => e.textContent)),
  ];
}"""
SHARE_OF_CODE = """() => {
  const cells = [...document.querySelectorAll(".cell > .cell_input")];
  const code = cells.reduce((sum, cell) => sum + cell.offsetHeight, 0);
  return code / document.querySelector("article").offsetHeight;
}"""
# Pictures and side bars take a moment to follow a change of width.
FITS_ITS_WIDTH = (
    "document.documentElement.scrollWidth <= document.documentElement.clientWidth + 1"
)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("book")
    book_folder.write(folder)
    config = yaml.safe_load((folder / "_config.yml").read_text("utf-8"))
    config["sphinx"]["config"]["run_chapters"] = False
    (folder / "_config.yml").write_text(yaml.safe_dump(config), "utf-8")
    return book_folder.build(folder).parent


@pytest.fixture
def screen():
    return "desktop"


@pytest.fixture(scope="module")
def tabs(browser):
    """One tab for each screen, since a new one would compile MathJax again."""
    return {
        screen: browser.new_page(offline=True, has_touch=screen == "phone")
        for screen in SCREENS
    }


@pytest.fixture
def visit(tabs, site, screen):
    """Open pages, and afterwards insist on no error and no use of the network."""
    page, problems = tabs[screen], []
    page.set_viewport_size(SCREENS[screen])
    listeners = {
        "console": lambda m: m.type == "error" and problems.append(m.text),
        "pageerror": lambda error: problems.append(str(error)),
        "request": lambda r: r.url.startswith("http") and problems.append(r.url),
    }
    for event, listener in listeners.items():
        page.on(event, listener)

    def visit(name):
        page.goto((site / f"{name}.html").as_uri())
        page.evaluate("window.MathJax?.startup?.promise")
        return page

    yield visit
    for event, listener in listeners.items():
        page.remove_listener(event, listener)
    page.mouse.move(0, 0)
    page.evaluate("localStorage.clear(); sessionStorage.clear()")
    page.goto("about:blank")  # Or the next test's resizing would lay it out again.
    assert problems == []


@cache
def source(path):
    return path.read_text("utf-8")


@pytest.mark.parametrize("name", PAGES)
def test_a_page_is_whole_on_each_screen(visit, name):
    page = visit(name)  # Once, since typesetting is slow.
    assert name in TUTORIALS or page.evaluate(SHARE_OF_CODE) <= 0.25
    for screen, size in SCREENS.items():
        page.set_viewport_size(size)
        page.wait_for_function(FITS_ITS_WIDTH)
        assert page.evaluate(FAULTS, screen == "phone") == []
    for link in map(urlsplit, page.evaluate("[...document.links].map(a => a.href)")):
        if link.scheme == "file":
            target = Path(url2pathname(link.path))
            assert target.is_file()
            assert not link.fragment or f'id="{unquote(link.fragment)}"' in source(
                target
            )


def test_the_front_page_opens_with_the_paper_and_the_picture(visit):
    page = visit("book/index")
    expect(page.locator("article img")).to_be_in_viewport(ratio=1)
    expect(page.locator("article a[href*='2005.00102']").first).to_be_in_viewport()


def test_the_index_leads_to_the_front_page(browser, site):
    page = browser.new_page()
    page.goto((site / "index.html").as_uri())
    page.wait_for_url("**/book/index.html")
    expect(page.locator("article h1")).to_contain_text("Joining a retrial queue")


@on_each_screen
def test_the_menu_leads_to_a_chapter(visit, screen):
    page = visit("book/index")
    if screen == "phone":
        page.locator(".primary-toggle:visible").click()
    page.locator("nav.bd-links").get_by_role("link", name="Glossary").click()
    expect(page.locator("article h1")).to_contain_text("Glossary")


@on_each_screen
def test_search_finds_a_chapter(visit):
    page = visit("book/index")
    page.locator(".search-button__button:visible").first.click()
    page.locator("input[type=search]:visible").fill("Naor")
    page.keyboard.press("Enter")
    expect(
        page.locator("#search-results a[href*='1_introduction']").first
    ).to_be_visible()


@pytest.mark.parametrize("query", ["113", "(113)", "equation 113"])
def test_search_finds_an_equation_by_its_number(visit, query):
    page = visit("book/index")
    page.locator(".search-button__button:visible").first.click()
    page.locator("input[type=search]:visible").fill(query)
    page.keyboard.press("Enter")
    found = page.locator("#found-equation")
    expect(found).to_contain_text(re.compile(r"\(113\).*wrong", re.I))
    expect(found.locator("mjx-container").first).to_be_visible()


def test_every_equation_links_to_the_passage_that_derives_it(site):
    html = source(site / "notebooks" / "equations.html")
    numbers = [str(k) for k in range(1, 123)]
    assert re.findall(r'id="eq-(\d+)"', html) == numbers
    assert re.findall(r'href="\w+\.html#derivation-(\d+)"', html) == numbers


def mention_of_11(page):
    return page.locator("article .differs a[href$='#eq-11']").first


@pytest.mark.parametrize(
    ("screen", "touch"), [("desktop", "hover"), ("desktop", "focus"), ("phone", "tap")]
)
def test_an_equation_shows_in_place(visit, touch):
    page = visit("notebooks/3a_waiting_times")
    mention_of_11(page).scroll_into_view_if_needed()
    getattr(mention_of_11(page), touch)()
    preview = page.locator("#preview")
    expect(preview).to_contain_text(re.compile(r"\(11\).*holds", re.I))
    expect(preview.locator("div.math mjx-container").first).to_be_visible()
    expect(preview).to_be_in_viewport(ratio=1)
    assert page.url.endswith("3a_waiting_times.html")


def test_the_keyboard_closes_a_preview_and_follows_its_link(visit):
    page = visit("notebooks/3a_waiting_times")
    mention_of_11(page).focus()
    expect(page.locator("#preview")).to_be_visible()
    page.keyboard.press("Tab")
    expect(page.locator("#preview :focus")).to_have_count(1)
    page.keyboard.press("Escape")
    expect(page.locator("#preview")).to_have_count(0)
    # The page of all equations is slow to typeset, and only its address matters here.
    with page.route("**/equations.html", lambda route: route.fulfill(body="")):
        page.keyboard.press("Enter")
        page.wait_for_url("**/equations.html#eq-11")


def test_a_theorem_shows_in_place(visit):
    page = visit("notebooks/3a_waiting_times")
    page.locator("section > p > a[href$='#theorem-b-1']").first.hover()
    expect(page.locator("#preview")).to_contain_text("the first customers")


def test_one_switch_hides_all_the_code_or_shows_it_all(visit):
    page = visit("notebooks/3a_waiting_times")
    shown, total = page.locator(".cell_input:visible"), page.locator(".cell_input")
    assert 0 < shown.count() < total.count()
    page.get_by_label("main steps").focus()
    page.keyboard.press("ArrowRight")
    expect(shown).to_have_count(total.count())
    page.get_by_label("none", exact=True).check()
    expect(shown).to_have_count(0)
    visit("notebooks/2_model")  # The choice is remembered.
    expect(shown).to_have_count(0)


def test_a_notebook_downloads_and_says_what_to_install(visit):
    page = visit("notebooks/2_model")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download this notebook").click()
    assert download.value.suggested_filename == "2_model.ipynb"
    notebook = nbformat.read(download.value.path(), 4)
    nbformat.validate(notebook)
    assert "pip install" in notebook.cells[0].source


@pytest.mark.parametrize(
    "name", ["book/bibliography", "notebooks/3c_case_2", "notebooks/explore"]
)
def test_axe_finds_nothing_serious_on_a_page(visit, name):
    page = visit(name)
    # A colour that is half way from one theme to the other has little contrast.
    page.add_style_tag(content="* { transition: none !important }")
    # It may not fetch stylesheets from file://, and need not describe what passes.
    options = {"preload": False, "resultTypes": ["violations"]}
    colours = {"runOnly": ["color-contrast", "link-in-text-block"]}
    for scheme, rules in ("light", {}), ("dark", colours):  # Nothing else differs.
        page.evaluate(f"document.documentElement.dataset.theme = '{scheme}'")
        faults = Axe().run(page, options=options | rules).response["violations"]
        serious = [x for x in faults if x["impact"] in ("serious", "critical")]
        assert [(x["id"], x["nodes"][0]["html"]) for x in serious] == [], scheme


@pytest.mark.parametrize("screen", ["phone"])
def test_a_shadow_shows_that_a_table_goes_on(visit):
    tables = visit("notebooks/beyond_7_sojourn").locator(
        ".pst-scrollable-table-container"
    )
    overflows = "e => e.scrollWidth > e.clientWidth + 30"
    table = next(x for x in tables.all() if x.evaluate(overflows))
    with_shadow = table.screenshot()
    table.evaluate("e => e.style.setProperty('--shadow', 'transparent')")
    one, other = (imread(BytesIO(x)) for x in (with_shadow, table.screenshot()))
    assert (one != other).any(axis=(1, 2)).mean() > 0.8  # The share of its height.


def test_a_figures_data_downloads(visit):
    page = visit("notebooks/5b_observable")
    with page.expect_download() as download:
        page.locator("article a[download]").first.click()
    assert Path(download.value.path()).read_text("utf-8").count("\n") > 5
