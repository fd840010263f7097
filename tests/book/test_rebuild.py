"""A build runs again what an edit can affect, and nothing else.

The book here has the real settings and extension, with two tiny chapters and a
stand-in for the package.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from retrialq._storage import book_folder

ROOT = Path(__file__).parents[2]
TOC = """\
format: jb-book
root: book/index
chapters:
  - file: notebooks/first
  - file: notebooks/second
  - file: book/results
  - file: book/linking.md
  - file: book/unrelated
"""
FRONT_PAGE = """\
# Front

Quoted {glue:text}`../notebooks/first.ipynb::answer:s` apples.
"""
RESULTS = """\
# Results

```{theorems} first
```
"""
PROSE = {
    "index": FRONT_PAGE,
    "results": RESULTS,
    "linking": "# Linking\n\nSee [](part).",
    "unrelated": "# Unrelated",
}
GLUE = """\
hidden = "application/papermill.record/"
scrap = {"scrapbook": {"name": "answer", "mime_prefix": hidden}}
display({hidden + "text/plain": f"'{answer}'"}, raw=True, metadata=scrap)
"""
# Matplotlib prints a notice if its first scan of the fonts outlasts a timer.
IMPATIENT = """\
import sys, threading
def timer(seconds, *rest, real=threading.Timer):
    for_fonts = sys._getframe(1).f_globals["__name__"] == "matplotlib.font_manager"
    return real(0 if for_fonts else seconds, *rest)
threading.Timer = timer
"""
CHAPTERS = {
    "first": [
        new_markdown_cell("# Old title"),
        new_code_cell("from retrialq import unit\nanswer = 21 * unit"),
        new_code_cell(GLUE),
        new_markdown_cell("Computed {eval}`answer` apples. *Take*, $a$, ($b$)."),
        new_markdown_cell(":::{admonition} Theorem A.1\n:class: theorem\nSoon.\n:::"),
        new_markdown_cell("(part)=\n## Q & A"),
    ],
    "second": [new_markdown_cell("# Second\n\nSee Theorem A.1."), new_code_cell("1")],
}


@pytest.fixture(scope="module")
def built_once(tmp_path_factory):
    """Build on a new machine, whose scan of the fonts is slow enough for a notice."""
    top = tmp_path_factory.mktemp("rebuild")
    folder = top / "copy"
    book_folder.write(folder)
    (folder / "_toc.yml").write_text(TOC)
    for name, text in PROSE.items():
        (folder / "book" / f"{name}.md").write_text(text)
    kernel = {"language_info": {"name": "python"}}
    for name, cells in CHAPTERS.items():
        notebook = new_notebook(cells=cells, metadata=kernel)
        nbformat.write(notebook, folder / "notebooks" / f"{name}.ipynb")
    for name, text in {
        "site/retrialq/__init__.py": "import matplotlib.font_manager\nunit = 1\n",
        "site/helper-1.dist-info/METADATA": "Name: helper\nVersion: 1\n",
        "impatient/sitecustomize.py": IMPATIENT,
    }.items():
        (top / name).parent.mkdir(parents=True)
        (top / name).write_text(text)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", f"{top / 'site'}{os.pathsep}{top / 'impatient'}")
        patch.setenv("MPLCONFIGDIR", str(top / "fonts"))
        book_folder.build(folder)
    shutil.copytree(top, top.with_name("saved"))
    return top


class Book:
    def __init__(self, top, capfd):
        self.top, self.capfd = top, capfd

    def edit(self, name, old, new):
        """Change a file, and leave its time as it was."""
        path = self.top / name
        text, times = path.read_text("utf-8"), path.stat()
        assert old in text
        path.write_text(text.replace(old, new), "utf-8")
        os.utime(path, ns=(times.st_atime_ns, times.st_mtime_ns))

    def rebuild(self):
        """Give the chapters that ran."""
        book_folder.build(self.top / "copy")
        out, err = self.capfd.readouterr()
        assert "WARNING" not in out + err
        return sorted(re.findall(r"^Running (\w+) \(", out, re.M))

    def page(self, name):
        html = (self.top / "copy" / "_build" / "html" / f"{name}.html").read_text(
            "utf-8"
        )
        return re.sub("<.*?>", "", html)

    def all_html(self):
        """Give every page, without the checksums that only a second build adds."""
        pages = self.top.glob("copy/_build/html/*/*.html")
        return {x.name: re.sub(r"\?v=\w+", "", x.read_text("utf-8")) for x in pages}


@pytest.fixture
def book(built_once, capfd, monkeypatch):
    shutil.rmtree(built_once)
    shutil.copytree(built_once.with_name("saved"), built_once)
    monkeypatch.setenv("PYTHONPATH", str(built_once / "site"))
    monkeypatch.setenv("PYTHONDONTWRITEBYTECODE", "1")
    monkeypatch.setenv("MPLCONFIGDIR", str(built_once / "fonts"))
    capfd.readouterr()
    return Book(built_once, capfd)


def test_an_edit_runs_one_chapter_and_reaches_the_pages_that_quote_it(book):
    assert "Quoted 21 apples" in book.page("book/index")
    book.edit("copy/notebooks/first.ipynb", "21 *", "42 *")
    book.edit("copy/notebooks/first.ipynb", "Soon.", "Proved.")
    assert book.rebuild() == ["first"]
    assert "Computed 42 apples" in book.page("notebooks/first")
    assert "Quoted 42 apples" in book.page("book/index")
    assert "Proved." in book.page("book/results")


def test_a_formula_keeps_its_own_punctuation(book):
    assert r"Take, \(a\), (\(b\))." in book.page("notebooks/first")


def test_new_prose_runs_no_chapter_and_a_new_title_reaches_every_page(book):
    path = book.top / "copy/notebooks/first.ipynb"
    notebook = nbformat.read(path, 4)
    notebook.cells.insert(1, new_markdown_cell("A new paragraph."))
    nbformat.write(notebook, path)
    book.edit("copy/notebooks/first.ipynb", "Old title", "Old title & <1")
    book.edit("copy/notebooks/first.ipynb", "Q & A", "Answers")
    book.edit("copy/notebooks/first.ipynb", "Computed", "Counted")
    unrelated = book.top / "copy/_build/html/book/unrelated.html"
    unrelated.write_bytes(unrelated.read_bytes() + b"kept")
    assert book.rebuild() == []
    assert "A new paragraph." in book.page("notebooks/first")
    assert "Counted 21 apples" in book.page("notebooks/first")
    assert "Quoted 21 apples" in book.page("book/index")
    assert "See Answers" in book.page("book/linking")
    assert "Old title &amp; &lt;1" in book.page("book/unrelated")
    assert unrelated.read_bytes().endswith(b"kept")  # Only its menu was changed.
    unrelated.write_bytes(unrelated.read_bytes().removesuffix(b"kept"))

    mended = book.all_html()
    for folder in "html", ".doctrees":
        shutil.rmtree(book.top / "copy/_build" / folder)
    book.rebuild()
    assert mended == book.all_html()


def test_a_title_with_markup_reaches_every_page(book):
    book.edit("copy/notebooks/first.ipynb", "Old title", "Old *title*")
    book.rebuild()
    unrelated = book.top / "copy/_build/html/book/unrelated.html"
    assert "Old <em>title</em>" in unrelated.read_text("utf-8")


def test_a_new_value_label_or_heading_spares_a_page_that_does_not_show_it(book):
    other = book.top / "copy/_build/html/notebooks/second.html"
    written = other.stat().st_mtime_ns
    book.edit("copy/notebooks/first.ipynb", "`answer` apples", "`answer + 1` apples")
    book.edit("copy/notebooks/first.ipynb", "Computed", r"(more)=\n## More\nComputed")
    book.edit("copy/notebooks/first.ipynb", "Q & A", "Answers")
    assert book.rebuild() == ["first"]
    assert "Computed 22 apples" in book.page("notebooks/first")
    assert other.stat().st_mtime_ns == written


def test_a_change_to_the_package_runs_every_chapter(book):
    shutil.rmtree(book.top / "site/retrialq/__pycache__", ignore_errors=True)
    book.edit("site/retrialq/__init__.py", "unit = 1", "unit = 3")
    assert book.rebuild() == ["first", "second"]
    assert "Quoted 63 apples" in book.page("book/index")


def test_a_new_version_of_a_dependency_runs_every_chapter(book):
    book.edit("site/helper-1.dist-info/METADATA", "Version: 1", "Version: 2")
    assert book.rebuild() == ["first", "second"]


def test_a_setting_reaches_every_page_and_runs_no_chapter(book):
    book.edit("copy/_config.yml", "the retrialq authors", "a reader")
    assert book.rebuild() == []
    assert "By a reader" in book.page("notebooks/second")


def test_a_failure_ends_with_the_chapter_the_cell_and_the_error(book):
    book.edit("copy/notebooks/first.ipynb", "21 * unit", "21 / 0")
    with pytest.raises(ValueError, match="did not build"):
        book.rebuild()
    assert book.capfd.readouterr().err.splitlines()[-2:] == [
        "first.ipynb failed in cell 2, which is shown above.",
        "ZeroDivisionError: division by zero",
    ]


def test_a_broken_link_fails_every_build_until_it_is_mended(book):
    book.edit("copy/notebooks/first.ipynb", "Theorem A.1", "Theorem A.2")
    for _ in range(2):
        with pytest.raises(ValueError, match="did not build"):
            book.rebuild()
        assert "theorem-a-1" in book.capfd.readouterr().err
    book.edit("copy/notebooks/first.ipynb", "Theorem A.2", "Theorem A.1")
    assert book.rebuild() == []
    second = book.top / "copy/_build/html/notebooks/second.html"
    assert 'href="first.html#theorem-a-1"' in second.read_text("utf-8")


def test_a_folder_in_the_first_format_is_left_as_it_is(tmp_path):
    mark = tmp_path / "book" / "_ext" / "pages.py"
    mark.parent.mkdir(parents=True)
    mark.write_text("def setup(app): ...")
    book_folder.write(tmp_path)
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == [mark]


def test_a_slow_scan_of_the_fonts_does_not_fail_nbval(built_once, tmp_path):
    shutil.copy(ROOT / "conftest.py", tmp_path)
    cell = new_code_cell("import matplotlib.font_manager", execution_count=1)
    (tmp_path / "one.ipynb").write_text(json.dumps(new_notebook(cells=[cell])))
    env = os.environ | {
        "MPLCONFIGDIR": str(tmp_path / "fonts"),
        "PYTHONPATH": str(built_once / "impatient"),
    }
    command = sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env"
    assert subprocess.run(command, cwd=tmp_path, env=env).returncode == 0
