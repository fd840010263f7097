"""Writing the book's sources to a reader's folder, and building them there."""

import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

_PARTS = ("_config.yml", "_toc.yml", "book", "notebooks")
# A folder that has this file is a copy of the book.
_MARKER_FILE = Path("book", "_ext", "pages.py")
_NEEDS = (
    "jupyter_book",
    "matplotlib",
    "plotly",
    "ipywidgets",
    "loky",
    "sphinx-mathjax-offline",
)

_START = """
# The first scan of the fonts can print a notice, which would fail a chapter.
import matplotlib.font_manager, sys
# jsonschema takes seconds to import this optional parser, and no build needs it.
sys.modules["rfc3987_syntax"] = None
from jupyter_book.cli.main import main
main()
"""
_BUILD = ("-P", "-c", _START, "build", ".", "-W", "--keep-going", "-n")


def build(folder: Path) -> Path:
    """Write and build the book, and give its front page."""
    if missing := [name for name in _NEEDS if find_spec(name) is None]:
        raise ValueError(
            f"building the book needs {missing[0].replace('_', '-')}, from the book "
            'extra: run pip install ".[book]" in a clone, or install the wheel as '
            '"WHEEL[book]"'
        )
    folder = folder.expanduser().resolve()
    write(folder)
    # Such a copy cannot tell which of its pages are out of date.
    option = "--all" if _predates_folder_format(folder) else "--quiet"
    if subprocess.run([sys.executable, *_BUILD, option], cwd=folder).returncode:
        raise ValueError(f"the book in {folder} did not build: the log above says why")
    return folder / "_build" / "html" / "index.html"


def write(folder: Path) -> None:
    """Add the sources that a folder lacks. Nothing that is there is replaced.

    A copy without a FOLDER_FORMAT gets none, since its extension could not build them.
    """
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file: give a folder for the book")
    taken = [name for name in (*_PARTS, "_build") if os.path.lexists(folder / name)]
    if taken and not (folder / _MARKER_FILE).exists():
        raise ValueError(
            f"{folder} has its own {taken[0]}, which is not this book's and will not "
            "be overwritten: give another folder"
        )
    if _predates_folder_format(folder):
        return
    for name, source in _sources().items():
        target = folder / name
        if not os.path.lexists(target):
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(source.read_bytes())


def _predates_folder_format(folder: Path) -> bool:
    """Say whether a folder was written before `pages.py` had a FOLDER_FORMAT."""
    mark = folder / _MARKER_FILE
    return mark.exists() and b"FOLDER_FORMAT" not in mark.read_bytes()


def _sources() -> dict[Path, Path]:
    """Find the book's files, in the installed package or else in the checkout."""
    package = Path(__file__).parents[1]
    root = package / "_sources" if (package / "_sources").exists() else package.parent
    paths = [p for part in _PARTS for p in (root / part, *(root / part).rglob("*"))]
    found = {path.relative_to(root): path for path in paths if path.is_file()}
    litter = {"__pycache__", ".ipynb_checkpoints"}
    # The marker goes first, so that an interrupted copy can be finished.
    return {_MARKER_FILE: root / _MARKER_FILE} | {
        k: v for k, v in found.items() if litter.isdisjoint(k.parts)
    }
