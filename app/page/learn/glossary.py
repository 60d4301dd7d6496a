"""The glossary, to whose entries lessons link."""

import functools
import tomllib

from app.page.connection.messages import Term
from app.page.learn.lesson_files import BUILT_IN
from app.page.markup import render_markdown


@functools.cache
def glossary() -> list[Term]:
    entries = tomllib.loads((BUILT_IN / "glossary.toml").read_text("utf-8"))
    return [
        Term(key=key, title=entry["title"], html=render_markdown(entry["text"]))
        for key, entry in entries.items()
    ]
