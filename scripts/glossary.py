"""Write the manual's glossary from that of the page: `python -m scripts.glossary`."""

import re
import tomllib
from pathlib import Path

_ROOT = Path(__file__).parent.parent
PAGE = _ROOT / "docs" / "glossary.md"
_ENTRIES = _ROOT / "app" / "lessons" / "glossary.toml"
_HEAD = """\
<!-- `python -m scripts.glossary` writes this page from app/lessons/glossary.toml. -->

# Glossary

The manual and the dashboard use these words and symbols. "The paper" always means
[the one on radial updates](evidence.md#the-paper).
"""


def _anchor(title: str) -> str:
    """As GitHub makes it from a heading."""
    return re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-")


def current_text() -> str:
    entries = tomllib.loads(_ENTRIES.read_text("utf-8"))
    sections = [_HEAD]
    for entry in entries.values():
        text = re.sub(
            r"\]\(#([\w-]+)\)",
            lambda link: f"](#{_anchor(entries[link[1]]['title'])})",
            entry["text"],
        )
        # Backticks keep GitHub's Markdown from eating a formula's backslashes and underscores.
        text = re.sub(r"\$([^$]+)\$", r"$`\1`$", text)
        sections.append(f"## {entry['title']}\n\n{text}\n")
    return "\n".join(sections)


if __name__ == "__main__":
    PAGE.write_text(current_text(), "utf-8")
