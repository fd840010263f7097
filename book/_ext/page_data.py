"""Write the data that book.js loads beside a page: its previews, and its notebook.

They are scripts, because a page that is opened from a file may not fetch anything.
"""

import json
from pathlib import Path
from typing import Any

import nbformat
from cross_links import boxes
from rebuild import chapter
from sphinx.application import Sphinx

WHAT_TO_INSTALL = """\
*This notebook is a chapter of "{title}". To run it you need Python 3.11 or later, and
the package `retrialq` with its `book` extra. In a clone of the project, run*
`pip install ".[book]"`*, and then* `jupyter lab`*. That also installs jupyterlab-myst,
which draws the theorems and fills in the numbers in the text.*"""


def write_script(page: Path, kind: str, data: object) -> None:
    """Store a value for book.js, which asks for it by the file's name."""
    page.parent.mkdir(parents=True, exist_ok=True)
    script = f"document.currentScript.data = {json.dumps(data)};\n"
    page.with_suffix(f".{kind}.js").write_text(script, "utf-8")


def write_data(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    """Write a chapter's previews of equations and theorems, and its notebook."""
    if page not in app.env.executed:
        return
    path = Path(app.builder.get_outfilename(page))
    previews = {
        box["ids"][0]: app.builder.render_partial(box.deepcopy())["fragment"]
        for kind in ("equation", "theorem", "lemma")
        for box in boxes(doctree, kind)
        if box["ids"]
    }
    write_script(path, "previews", previews)

    notebook = chapter(app.env, page)
    note = WHAT_TO_INSTALL.format(title=app.config.html_title)
    notebook.cells.insert(0, nbformat.v4.new_markdown_cell(note, id="what-to-install"))
    write_script(path, "notebook", nbformat.writes(notebook))
    app.add_js_file("chapter.js", loading_method="defer")


def setup(app: Sphinx) -> None:
    """Register the handler. Any page may show a preview, so all load MathJax."""
    app.set_html_assets_policy("always")
    app.connect("html-page-context", write_data)
