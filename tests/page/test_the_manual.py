"""The manual's lists of link keys, presets, lessons and parts are those of the page."""

import re
from pathlib import Path

import pytest

from app.page.learn.lesson_files import BUILT_IN, paths_by_name
from app.page.settings.options import PACES, PAGE_FIELDS
from app.page.settings.shown import PARTS
from app.page.sidebar.presets import PRESETS

DOCS = Path(__file__).parents[2] / "docs"


@pytest.mark.parametrize(
    ("page", "heading", "names"),
    [
        ("dashboard.md", "Links", [*PAGE_FIELDS, *PRESETS, *PACES]),
        ("teaching.md", "Choose the lessons", paths_by_name(BUILT_IN)),
        ("teaching.md", "What is shown", PARTS),
    ],
)
def test_a_section_lists_every_name(page, heading, names):
    section = (DOCS / page).read_text("utf-8").split(f"# {heading}\n")[1].split("\n#")[0]
    assert set(names) - set(re.findall(r"`(.+?)`", section)) == set()
