"""The few changes to the built pages that `_config.yml` cannot make."""

import os
from pathlib import Path
from typing import Any

from plotly.offline import get_plotlyjs
from sphinx.application import Sphinx
from sphinx.config import Config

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


def drop_numbers(app: Sphinx, config: Config) -> None:
    """Leave figures unnumbered, whatever the LaTeX extension has set.

    The paper's figures go by its own numbers, which a second series would confuse.
    """
    config.numfig = False


def run_in_parallel(app: Sphinx, config: Config) -> None:
    """Execute several notebooks at once. Jupyter Book has no option for it."""
    app.parallel = min(os.cpu_count() or 1, 4)
    for name in STATELESS & app.extensions.keys():
        app.extensions[name].parallel_read_safe = True


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the extension."""
    app.connect("config-inited", run_in_parallel)
    app.connect("config-inited", drop_numbers, priority=900)
    app.connect("html-page-context", add_plotly)
    app.connect("html-page-context", drop_thebe, priority=900)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
