"""Keep the pages that were not read again true to those that were.

Such a page is written again if it quotes a chapter, or shows a title, a caption or a
link that has gone. But every page has every title in its menu, and writing them all
takes seconds, so there a new title is put straight into the HTML.
"""

import re
from collections.abc import Iterable
from html import escape, unescape
from pathlib import Path
from typing import NamedTuple

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

QUOTES = re.compile(rb"\{(glue|theorems|include)")
MENU_ENTRY = r'(<li class="toctree-[^>]*><a [^>]*href="{address}">){title}(?=</a>)'


class Shared(NamedTuple):
    """What one page may show of another.

    Attributes
    ----------
    titles : dict
        The title of each page, if it is plain text and `_toc.yml` gives no titles.
    traces : set
        Each label, with some text that is on any page that uses it.
    untraceable : set
        What a search of a page's text might miss.
    """

    titles: dict[str, str]
    traces: set[tuple[object, str]]
    untraceable: set[object]


def shared(env: BuildEnvironment) -> Shared:
    """Gather the titles, labels and citations of the whole book."""
    named_in_toc = any(page.title for page in env.external_site_map.values())
    titles = {
        page: title.astext()
        for page, title in env.titles.items()
        if not (named_in_toc or title.next_node(nodes.Element))
    }
    labels = env.get_domain("std")
    return Shared(
        titles,
        {((name, page), f"#{at}") for name, (page, at) in labels.anonlabels.items()}
        | {(name, text) for name, (_, _, text) in labels.labels.items()},
        {(page, str(x)) for page, x in env.titles.items() if page not in titles}
        | {tuple(sorted(x.key for x in env.get_domain("cite").citations))},
    )


def pages_to_write(app: Sphinx, env: BuildEnvironment) -> Iterable[str]:
    """List the pages that may show something from a page that has changed."""
    now = shared(env)
    before, env.shared = getattr(env, "shared", None), now
    if not before or before.untraceable != now.untraceable:
        return env.found_docs
    if app.builder.name != "html" or before.titles.keys() != now.titles.keys():
        return env.found_docs

    # Only the prose pages quote numbers and theorems from the chapters.
    prose = env.found_docs - env.executed.keys()
    quoting = {x for x in prose if QUOTES.search(Path(env.doc2path(x)).read_bytes())}
    if before == now:
        return quoting
    return quoting | {x for x in env.found_docs if not mend(app, x, before, now)}


def mend(app: Sphinx, page: str, before: Shared, now: Shared) -> bool:
    """Bring a page's menu up to date, and say whether the rest of it is still true."""
    path = Path(app.builder.get_outfilename(page))
    if not path.exists():
        return False
    html = mended = rest = path.read_text("utf-8")
    # A new label concerns no other page: a link to it would have failed the last build.
    gone = [text for _, text in before.traces - now.traces]
    for other, old in before.titles.items() - now.titles.items():
        entry = MENU_ENTRY.format(
            address=re.escape(app.builder.get_relative_uri(page, other)),
            title=re.escape(escape(old, quote=False)),
        )
        new = escape(now.titles[other], quote=False).replace("\\", r"\\")
        mended, rest = re.sub(entry, rf"\g<1>{new}", mended), re.sub(entry, "", rest)
        gone.append(old)
    if mended != html:
        path.write_text(mended, "utf-8")
    rest = unescape(rest)
    return not any(text in rest for text in gone)


def setup(app: Sphinx) -> None:
    """Register the handler."""
    app.connect("env-updated", pages_to_write, priority=900)
