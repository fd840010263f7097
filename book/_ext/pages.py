"""The few changes to the built pages that `_config.yml` cannot make."""

from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config


def drop_thebe(
    app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any
) -> None:
    """Remove Thebe's scripts. It needs a server, and logs an error on every page."""
    context["script_files"][:] = [
        script
        for script in context["script_files"]
        if "thebe" not in f"{script.filename} {script.attributes}".lower()
    ]


def drop_numbers(app: Sphinx, config: Config) -> None:
    """Leave figures unnumbered, whatever the LaTeX extension has set.

    The paper's figures go by its own numbers, which a second series would confuse.
    """
    config.numfig = False


def setup(app: Sphinx) -> dict[str, bool]:
    """Register the extension."""
    app.connect("config-inited", drop_numbers, priority=900)
    app.connect("html-page-context", drop_thebe, priority=900)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
