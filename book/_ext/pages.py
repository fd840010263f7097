"""The book's Sphinx extension: what `_config.yml` cannot do.

This file holds the small changes to the pages, and loads the larger ones beside it.
"""

import atexit
import gc
import re
from pathlib import Path
from typing import Any

import chapter_markup
import cross_links
import other_pages
import page_data
import rebuild
from docutils import nodes
from plotly.offline import get_plotlyjs
from run_notebooks import WORKERS
from sphinx.application import Sphinx
from sphinx.config import Config

FOLDER_FORMAT = 2  # `retrialq book` reads this, in the copies that it has written.

CLOSING = re.compile(r"[.,;:?)]+")

# Extensions that keep no state while pages are read, but do not say so.
STATELESS = {
    "sphinx_jupyterbook_latex",
    "sphinx_multitoc_numbering",
    "sphinx-mathjax-offline",
}


def drop_thebe(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    """Remove Thebe's scripts. It needs a server, and logs an error on every page."""
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename} {script.attributes}".lower()
    ]


def add_plotly(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    """Give a page with sliders its own copy of Plotly, so that it needs no network."""
    if "plotly-graph-div" in context.get("body", ""):
        script = Path(app.outdir, "_static", "plotly.min.js")
        script.parent.mkdir(exist_ok=True)
        script.write_text(get_plotlyjs(), encoding="utf-8")
        app.add_js_file(script.name)


def drop_figure_numbers(app: Sphinx, config: Config) -> None:
    """Leave figures unnumbered, whatever the LaTeX extension has set.

    The paper's figures go by its own numbers, which a second series would confuse.
    """
    config.numfig = False


def run_in_parallel(app: Sphinx, config: Config) -> None:
    """Read several pages at once. Jupyter Book has no option for it."""
    app.parallel = WORKERS
    for name in STATELESS & app.extensions.keys():
        app.extensions[name].parallel_read_safe = True


def tone_down_checks(app: Sphinx, doctree: nodes.document, page: str) -> None:
    """Give passed checks their quiet style, and leave folded code out of the PDF."""
    for paragraph in doctree.findall(nodes.paragraph):
        if paragraph.astext().startswith("✓"):
            paragraph["classes"].append("check")
    if app.builder.format == "latex":
        for cell in list(doctree.findall(nodes.container)):
            if cell.get("hide_mode") == "input":
                cell[:] = [x for x in cell if "cell_input" not in x["classes"]]


def hold_punctuation(app: Sphinx, doctree: nodes.document, page: str) -> None:
    """Keep a formula on one line with the punctuation on either side of it."""
    for formula in list(doctree.findall(nodes.math)):
        row, held = formula.parent, nodes.inline(classes=["unbroken"])
        at = row.index(formula)  # By position, since runs of text compare by content.
        row[at] = held
        if at and isinstance(before := row[at - 1], nodes.Text) and before[-1:] == "(":
            row[at - 1] = nodes.Text(before[:-1])
            held += nodes.Text("(")
        held += formula
        after = held.next_node(descend=False, siblings=True)
        if isinstance(after, nodes.Text) and (marks := CLOSING.match(after)):
            row[at + 1] = nodes.Text(after[marks.end() :])
            held += nodes.Text(marks[0])


def collect_garbage_seldom() -> None:
    """Spare Python its searches of the pages' trees, which take a quarter of the time.

    It would make the last as it exits, when nothing is left to gain.
    """
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the extension."""
    collect_garbage_seldom()
    for part in rebuild, other_pages, chapter_markup, cross_links, page_data:
        part.setup(app)
    app.connect("doctree-resolved", tone_down_checks)
    app.connect("doctree-resolved", hold_punctuation)
    app.connect("config-inited", run_in_parallel)
    app.connect("config-inited", drop_figure_numbers, priority=900)
    app.connect("html-page-context", add_plotly)
    app.connect("html-page-context", drop_thebe, priority=900)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
