"""Decide what a build must do again, so that it is quick and no page is stale.

A chapter runs again if its code has changed, or anything that it can import. A page is
read again if its chapter ran, or its text or the book's own machinery has changed.
Contents decide this, and never the times of files. other_pages.py sees to the rest.
"""

import hashlib
import sys
from collections.abc import Iterable
from importlib.metadata import distributions
from importlib.util import find_spec
from pathlib import Path

import run_notebooks
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

PAGE_SUFFIXES = (".md", ".ipynb")
NOT_SOURCES = {"__pycache__", ".ipynb_checkpoints", "_sources"}


def digest(*parts: object) -> str:
    """Give a short fingerprint of some values."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]


def contents(folder: Path) -> str:
    """Give a fingerprint of the files in a folder, other than pages."""
    names = sorted(path.relative_to(folder) for path in folder.rglob("*"))
    return digest(
        [
            (name.as_posix(), (folder / name).read_bytes())
            for name in names
            if (folder / name).is_file()
            and name.suffix not in PAGE_SUFFIXES
            and NOT_SOURCES.isdisjoint(name.parts)
        ]
    )


def importable(root: Path) -> str:
    """Give a fingerprint of everything, beside itself, that a chapter depends on."""
    package = Path(find_spec("retrialq").origin).parent
    versions = sorted((str(x.name), str(x.version)) for x in distributions())
    runner = Path(run_notebooks.__file__).read_bytes()
    return digest(
        sys.version, versions, runner, contents(package), contents(root / "notebooks")
    )


def run_what_changed(app: Sphinx, env: BuildEnvironment, *_: object) -> Iterable[str]:
    """Run the chapters that have no fresh result, and list the pages to read again."""
    root = Path(app.srcdir)
    sources = {page: Path(env.doc2path(page)) for page in sorted(env.found_docs)}
    code = importable(root)
    keys = {page: digest(code, path.read_bytes()) for page, path in sources.items()}
    notebooks = {page: x for page, x in sources.items() if x.suffix == ".ipynb"}

    env.executed = notebooks
    if app.config.run_chapters:
        store = Path(app.doctreedir).with_name("executed")
        env.executed = {
            page: store / f"{x.stem}-{digest(code, run_notebooks.program(x))}.ipynb"
            for page, x in notebooks.items()
        }
        for old in set(store.glob("*")) - set(env.executed.values()):
            old.unlink()
        run_notebooks.run_all(
            {sources[page]: x for page, x in env.executed.items() if not x.exists()}
        )
        print("Making the pages", flush=True)

    settings = [(root / name).read_bytes() for name in ("_config.yml", "_toc.yml")]
    machinery = digest(settings, contents(root / "book"), app.builder.name)
    before = getattr(env, "page_keys", {}) if finished(app).exists() else {}
    finished(app).unlink(missing_ok=True)
    env.page_keys = {page: digest(machinery, key) for page, key in keys.items()}
    return [page for page, key in env.page_keys.items() if before.get(page) != key]


def chapter(env: BuildEnvironment, page: str) -> NotebookNode:
    """Give a chapter's notebook, with fresh results."""
    return run_notebooks.with_results(Path(env.doc2path(page)), env.executed[page])


def finished(app: Sphinx) -> Path:
    """Give the file that says that the last build ended well.

    Without it every page is read again, since Sphinx warns of a fault only once.
    """
    return Path(app.doctreedir, "finished")


def note_the_outcome(app: Sphinx, error: Exception | None) -> None:
    """Remember a clean build, and end a failed one without a traceback."""
    warnings = app._warncount  # noqa: SLF001
    if not (error or warnings):
        finished(app).touch()
    elif not error and app.keep_going:
        sys.exit("The book did not build: the warnings above say why.")


def setup(app: Sphinx) -> None:
    """Register the handlers. With `run_chapters` off, the stored outputs are used."""
    app.add_config_value("run_chapters", True, "env")
    app.connect("env-get-outdated", run_what_changed)
    app.connect("build-finished", note_the_outcome, priority=900)
