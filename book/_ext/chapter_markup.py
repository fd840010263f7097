"""Rewrite a notebook that reads well in JupyterLab into the markup of Sphinx.

book/contributing.md describes what an author writes.
"""

import ast
import re

import nbformat
from nbformat import NotebookNode
from rebuild import chapter
from run_notebooks import EVAL
from sphinx.application import Sphinx

CITATION = re.compile(r"\[[^\]]+\]\(\.\./book/bibliography\.md#(\w+)\)")
LINK_TO_NAMESAKE = re.compile(r"\]\((\w+)\.ipynb#\1\)")  # Sphinx finds it ambiguous.
LINK_TO_LABEL = re.compile(r"\]\([\w./]*#([\w-]+)\)")
DISPLAYED = re.compile(r"\\(?:begin|end)\{equation\*\}")
THEOREM = re.compile(
    r"^(?=:::+\{admonition\} (?:Theorem|Lemma|Corollary) (\w+)\.(\d+))", re.M
)


def as_prose(data: dict[str, str]) -> str:
    """Write the value of an `{eval}` role in Markdown."""
    if typeset := data.get("text/markdown", data.get("text/latex")):
        return typeset
    text = data["text/plain"]
    text = ast.literal_eval(text) if text[0] in "'\"" else text
    return re.sub(r"([\\*_`$\[<])", r"\\\1", text)


def for_sphinx(text: str) -> str:
    """Rewrite Markdown's formulas, citations and links, and label its theorems."""
    text = DISPLAYED.sub("$$", text)
    text = CITATION.sub(r"{cite:t}`\1`", text)
    text = LINK_TO_NAMESAKE.sub(r"](\1.ipynb)", text)
    text = LINK_TO_LABEL.sub(r"](\1)", text)
    return THEOREM.sub(
        lambda found: f"(theorem-{found[1]}-{found[2]})=\n".lower(), text
    )


def prose(cell: NotebookNode) -> str:
    """Give a Markdown cell's text, with the computed values in their places."""
    values = {
        stored["expression"]: as_prose(stored["result"]["data"])
        for stored in cell.metadata.get("user_expressions", [])
    }
    return for_sphinx(EVAL.sub(lambda role: values[role[1]], cell.source))


def prepare(app: Sphinx, page: str, source: list[str]) -> None:
    """Replace a notebook's source by its executed and rewritten form."""
    if page not in app.env.executed:
        return
    notebook = chapter(app.env, page)
    cells = []
    for cell in notebook.cells:
        if numbers := cell.metadata.get("derives"):
            labels = "\n".join(f"(derivation-{number})=" for number in numbers)
            cells.append(nbformat.v4.new_markdown_cell(labels))
        if cell.cell_type == "markdown":
            cell.source = prose(cell)
        for output in cell.get("outputs", []):
            if "text/markdown" in (data := output.get("data", {})):
                data["text/markdown"] = for_sphinx(data["text/markdown"])
        if "caption" in cell.metadata.get("tags", []):
            settings = cells[-1].metadata.setdefault("mystnb", {})
            settings.setdefault("figure", {})["caption"] = cell.source
        else:
            cells.append(cell)
    notebook.cells = cells
    source[0] = nbformat.writes(notebook)


def setup(app: Sphinx) -> None:
    """Register the handler."""
    app.connect("source-read", prepare)
