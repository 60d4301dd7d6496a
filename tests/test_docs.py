"""Links in the manual, and the code's mentions of it, lead somewhere. Its glossary is current."""

import re
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt

from scripts import glossary

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted([*ROOT.glob("docs/**/*.md"), *ROOT.glob("assets/**/*.md")])]
SOURCE_FOLDERS = ("app", "assets", "benchmarks", "ergoscope", "sampler", "scripts")
SOURCE_SUFFIXES = {".css", ".html", ".ipynb", ".js", ".md", ".py", ".toml", ".ts"}


def parse(page):
    return MarkdownIt().enable("table").parse(page.read_text("utf-8"))


def anchors(page):
    """As GitHub makes them from the headings."""
    tokens = parse(page)
    found = set()
    for index, token in enumerate(tokens):
        if token.type == "heading_open":
            title = "".join(part.content for part in tokens[index + 1].children)
            found.add(re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-"))
    return found


def links(page):
    for token in parse(page):
        for part in token.children or []:
            if part.type == "link_open":
                yield part.attrs["href"]
            elif part.type == "image":
                yield part.attrs["src"]


def leads_somewhere(target, anchor):
    return target.exists() and (not anchor or anchor in anchors(target))


def broken_links(page):
    broken = []
    for link in links(page):
        address = urlsplit(link)
        if address.scheme:
            continue
        target = page.parent / unquote(address.path) if address.path else page
        if not leads_somewhere(target, unquote(address.fragment)):
            broken.append(link)
    return broken


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve(page):
    assert broken_links(page) == []


def test_a_missing_file_or_heading_is_found(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# Large `β`, really?\n\n"
        "[good](#large-β-really) [good](page.md) [outside](https://example.org/x)\n"
        "[bad](page.md#small) [bad](other.md) ![bad](picture.png)\n",
        "utf-8",
    )
    assert broken_links(page) == ["page.md#small", "other.md", "picture.png"]


def test_every_page_that_the_sources_name_exists():
    mentions = [
        (str(source.relative_to(ROOT)), page, anchor)
        for folder in SOURCE_FOLDERS
        for source in sorted((ROOT / folder).rglob("*"))
        if source.suffix in SOURCE_SUFFIXES
        for page, anchor in re.findall(r"(docs/[\w/-]+\.md)#?([\w-]*)", source.read_text("utf-8"))
    ]
    assert mentions
    broken = [
        f"{source} names {page} {anchor}".strip()
        for source, page, anchor in mentions
        if not leads_somewhere(ROOT / page, anchor)
    ]
    assert not broken, "\n".join(broken)


def test_the_glossary_is_that_of_the_page():
    written = glossary.PAGE.read_text("utf-8")
    assert written == glossary.current_text(), "run `python -m scripts.glossary`"
